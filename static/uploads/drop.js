// Shows that a file is over the drop zone, and then that it is on its way.
(() => {
  const form = document.querySelector("form.drop");
  const busy = form.querySelector(".busy");
  form.addEventListener("dragenter", () => form.classList.add("over"));
  for (const type of ["dragleave", "drop"]) form.addEventListener(type, () => form.classList.remove("over"));
  form.addEventListener("submit", () => (busy.hidden = false));
  // After Back, choosing the same file again must count as a change.
  window.addEventListener("pageshow", (event) => {
    if (event.persisted || performance.getEntriesByType("navigation")[0]?.type === "back_forward") form.reset();
    busy.hidden = true;
  });
})();
