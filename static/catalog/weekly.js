document.addEventListener("click", (event) => {
  if (!event.target.matches("[data-add-week]")) return;
  const rows = event.target.previousElementSibling;
  const row = rows.appendChild(rows.lastElementChild.cloneNode(true));
  for (const input of row.children) input.value = "";
  row.firstElementChild.focus();
});
