// Keeps the login's token through a reload. Unlike a cookie, local storage is shared with no
// other port of the host, and is never sent with a request that another site makes.
const NAME = "strandline-login";

export default function ({ data, setStateValue }) {
  function offer() {
    const kept = localStorage.getItem(NAME);
    if (kept === data.refused) localStorage.removeItem(NAME);
    else if (kept) setStateValue("offered", kept);
  }

  try {
    if (data.token) return localStorage.setItem(NAME, data.token);
    offer();
  } catch {
    // The browser forbids storage, so a login lasts until the page is reloaded.
    return;
  }
  // A login in another tab counts here too.
  addEventListener("storage", offer);
  return () => removeEventListener("storage", offer);
}
