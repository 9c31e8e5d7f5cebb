// Behaviour that every page shares.
(() => {
  // The entry with the longest address that this page lies under.
  function markSection() {
    const links = [...document.querySelectorAll(".topbar nav a")];
    const places = links.flatMap((link) => [link.pathname, ...(link.dataset.also?.split(" ") ?? [])].map((path) => ({ link, path })));
    const around = places.filter(({ path }) => (path === "/" ? location.pathname === "/" : location.pathname.startsWith(path)));
    around.sort((one, other) => other.path.length - one.path.length)[0]?.link.setAttribute("aria-current", "page");
  }

  function closeMenus(event) {
    for (const menu of document.querySelectorAll(".topbar details[open]")) {
      const isEscape = event.key === "Escape";
      if (isEscape) menu.querySelector("summary").focus();
      if (isEscape || !menu.contains(event.target)) menu.open = false;
    }
  }

  // A table that scrolls must be reachable by keyboard.
  function focusScrollers() {
    for (const box of document.querySelectorAll(".scroll")) box.tabIndex = 0;
  }

  // The server knows a form that is sent again by its page's token. Back may fetch the page anew, with another token.
  function keepToken() {
    const fields = document.querySelectorAll('[name="csrfmiddlewaretoken"]');
    const cameBack = performance.getEntriesByType("navigation")[0]?.type === "back_forward";
    if (cameBack && history.state?.token) for (const field of fields) field.value = history.state.token;
    else if (history.state?.token) history.replaceState({ ...history.state, token: null }, "");
  }

  keepToken();
  markSection();
  focusScrollers();
  document.querySelector('main [aria-invalid="true"]')?.focus();
  for (const kind of ["click", "keyup"]) document.addEventListener(kind, closeMenus);
  document.addEventListener("htmx:afterSettle", focusScrollers);
  document.addEventListener("htmx:afterRequest", (event) => {
    const warning = document.getElementById("connection-lost");
    if (warning) warning.hidden = Boolean(event.detail.successful) || event.detail.xhr.readyState === 0;
  });
  document.addEventListener("htmx:sendError", () => {
    document.getElementById("connection-lost").hidden = false;
  });
  // A half-typed week would be sent as an empty field, which often means "every week".
  document.addEventListener("submit", (event) => {
    const unfinished = [...event.target.elements].find((field) => field.validity?.badInput);
    if (!unfinished) return;
    event.preventDefault();
    unfinished.reportValidity();
  });
  document.addEventListener("submit", (event) => {
    const token = event.target.elements.csrfmiddlewaretoken?.value;
    if (token && !event.defaultPrevented) history.replaceState({ ...history.state, token }, "");
  });
  // The answer holds a secret that is shown only once, so a double click must not drop it for the repeat's answer.
  document.addEventListener("click", (event) => {
    if (event.detail > 1 && event.target.closest("[data-shows-secret] button")) event.preventDefault();
  });
  document.addEventListener("change", (event) => {
    if (event.target.matches("[data-submit-on-change]")) event.target.form.requestSubmit();
  });
})();
