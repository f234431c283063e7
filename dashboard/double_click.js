// A quick page has already drawn its next button under the pointer when the second half of a double
// click comes, so the server cannot tell that click from a meant one. It is dropped here.
if (!window.strandlineLastClick) {
  const WITHIN_MS = 700, WITHIN_PX = 8;
  window.strandlineLastClick = { time: -Infinity };
  addEventListener("click", (event) => {
    const last = window.strandlineLastClick;
    const again = event.timeStamp - last.time < WITHIN_MS
      && Math.hypot(event.clientX - last.x, event.clientY - last.y) < WITHIN_PX;
    if (!event.target.closest?.('[class*="st-key-action-"]')) return;
    if (again || event.detail > 1) {
      event.stopPropagation();
      event.preventDefault();
    }
    window.strandlineLastClick = { time: event.timeStamp, x: event.clientX, y: event.clientY };
  }, true);
}
