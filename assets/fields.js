// Small courtesies of the form controls.
document.addEventListener("paste", (event) => {
  // A block of cells pasted on an editable table goes to the server's table reader. One value stays in its cell.
  const table = document.activeElement?.closest("[data-paste-to]");
  const text = event.clipboardData.getData("text");
  if (table && /[\t\n;]/.test(text.trim())) {
    event.preventDefault();
    const [row, column] = ["row-index", "col-id"].map((name) => document.activeElement.closest(`[${name}]`)?.getAttribute(name));
    dash_clientside.set_props(table.dataset.pasteTo, { data: { text, row, column, pasted: Date.now() } });
  }
});

// Typing in a searchable list replaces the present choice.
for (const event of ["focusin", "click"]) {
  document.addEventListener(event, ({ target }) => target.matches?.(".mantine-Select-input:not([readonly])") && target.select());
}
