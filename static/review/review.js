// A meeting is about the coming months, so a table that is too wide opens at them.
for (const box of document.querySelectorAll("[data-to-plan]")) {
  const firstPlanned = box.querySelector("thead .planned");
  box.scrollLeft = firstPlanned.offsetLeft - box.querySelector("thead th").offsetWidth - firstPlanned.offsetWidth;
}
