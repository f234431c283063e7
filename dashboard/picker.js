// Pixel (0, 0) is the centre of the picture's top-left pixel, as everywhere in Strandline.
const LOUPE = 150;

export default function ({ data, parentElement, setTriggerValue }) {
  const canvas = parentElement.querySelector("canvas");
  // The view is kept on the element, so that it outlasts each run of the page.
  const view = (canvas.view ??= { zoom: 1, image: new Image() });
  const { image } = view;
  const pen = canvas.getContext("2d");

  const scale = () => view.zoom * Math.min(view.width / image.width, view.height / view.rows);
  const toPicture = (x, y) => [view.x + (x - view.width / 2) / scale(), view.y + (y - view.height / 2) / scale()];

  function paint(centreX, centreY, atX, atY, size) {
    const place = ([x, y]) => [atX + (x - centreX) * size, atY + (y - centreY) * size];
    pen.imageSmoothingEnabled = size < 4;
    pen.drawImage(image, ...place([-0.5, -0.5]), image.width * size, image.height * size);
    pen.font = "600 13px sans-serif";
    for (const mark of data.marks) {
      const points = mark.points.map(place);
      pen.beginPath();
      for (const [x, y] of points) {
        if (mark.line) pen.lineTo(x, y);
        else { pen.moveTo(x + 6, y); pen.arc(x, y, 6, 0, 2 * Math.PI); }
      }
      for (const [colour, width] of [["#0008", 3.5], [mark.colour, 1.8]]) {
        pen.strokeStyle = pen.fillStyle = colour;
        pen.lineWidth = width;
        pen.stroke();
        if (mark.label && points.length) pen[width > 2 ? "strokeText" : "fillText"](mark.label, points[0][0] + 9, points[0][1] - 7);
      }
    }
  }

  function draw() {
    if (!image.naturalWidth || !canvas.clientWidth) return;
    view.width = canvas.clientWidth;
    const [top, bottom] = data.rows ?? [0, image.height - 1];
    view.rows = bottom - top + 1;
    view.height = Math.round(Math.min(Math.max((view.width * view.rows) / image.width, 280), 620));
    const shape = `${image.width}x${image.height}`;
    const home = view.shape !== shape || (view.zoom === 1 && !data.rows);
    if (home) Object.assign(view, { shape, zoom: 1, x: (image.width - 1) / 2, y: (top + bottom) / 2 });
    canvas.style.height = `${view.height}px`;
    canvas.width = view.width * devicePixelRatio;
    canvas.height = view.height * devicePixelRatio;
    pen.scale(devicePixelRatio, devicePixelRatio);
    paint(view.x, view.y, view.width / 2, view.height / 2, scale());
    Object.assign(canvas.dataset, { scale: scale(), column: view.x, row: view.y });
    if (!view.pointer) return;
    const [x, y] = view.pointer;
    const left = x < LOUPE + 30 && y < LOUPE + 30 ? view.width - LOUPE - 8 : 8;
    const [middleX, middleY] = [left + LOUPE / 2, 8 + LOUPE / 2];
    pen.save();
    pen.beginPath();
    pen.rect(left, 8, LOUPE, LOUPE);
    pen.clip();
    paint(...toPicture(x, y), middleX, middleY, Math.max(5, 3 * scale()));
    pen.strokeStyle = "#fff";
    pen.lineWidth = 1;
    pen.strokeRect(left + 0.5, 8.5, LOUPE - 1, LOUPE - 1);
    pen.strokeRect(middleX, middleY - 12, 0, 24);
    pen.strokeRect(middleX - 12, middleY, 24, 0);
    pen.restore();
  }

  function zoom(factor, x, y) {
    const before = toPicture(x, y);
    view.zoom = Math.min(Math.max(view.zoom * factor, view.rows / image.height), 64);
    const after = toPicture(x, y);
    view.x += before[0] - after[0];
    view.y += before[1] - after[1];
    draw();
  }

  const where = (event) => {
    const box = canvas.getBoundingClientRect();
    return [event.clientX - box.left, event.clientY - box.top];
  };
  canvas.onwheel = (event) => { event.preventDefault(); zoom(event.deltaY < 0 ? 1.3 : 1 / 1.3, ...where(event)); };
  canvas.onpointerdown = (event) => { view.press = { from: where(event), x: view.x, y: view.y }; };
  canvas.onpointerleave = () => { view.pointer = view.press = null; draw(); };
  canvas.onpointermove = (event) => {
    const { press } = view;
    view.pointer = where(event);
    const moved = press && view.pointer.map((value, axis) => value - press.from[axis]);
    if (press && (press.dragged ||= Math.hypot(...moved) > 4)) {
      view.x = press.x - moved[0] / scale();
      view.y = press.y - moved[1] / scale();
    }
    draw();
  };
  canvas.onpointerup = (event) => {
    const [x, y] = toPicture(...where(event));
    const inside = x >= -0.5 && y >= -0.5 && x < image.width - 0.5 && y < image.height - 0.5;
    if (view.press && !view.press.dragged && inside) setTriggerValue("click", [x, y]);
    view.press = null;
  };
  for (const button of parentElement.querySelectorAll("button")) {
    button.onclick = () => zoom(Number(button.dataset.zoom), view.width / 2, view.height / 2);
  }

  image.onload = draw;
  if (image.src !== data.picture) image.src = data.picture;
  else draw();
  const watcher = new ResizeObserver(draw);
  watcher.observe(canvas.parentElement);
  return () => watcher.disconnect();
}
