// The search box of ready places, and picking an area from a table.
(() => {
  const plain = (text) =>
    text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase().replaceAll("ø", "o").replaceAll("æ", "ae").replace(/[^\p{L}\p{N}]+/gu, " ").trim();
  const plainLabels = new Map();
  const MOST = 60;

  // Every word must begin a word of the label. Names that begin with the whole text come first.
  (window.dashMantineFunctions ??= {}).bestMatches = ({ options, search }) => {
    const wanted = plain(search);
    if (!wanted) return options.filter(({ value }) => !value.includes("/"));
    const words = wanted.split(" ").map((word) => ` ${word}`);
    const ranks = [[], [], []];
    for (const option of options) {
      if (!plainLabels.has(option.label)) plainLabels.set(option.label, ` ${plain(option.label)} `);
      const label = plainLabels.get(option.label);
      if (!words.every((word) => label.includes(word))) continue;
      ranks[label.startsWith(` ${wanted} `) ? 0 : label.startsWith(` ${wanted}`) ? 1 : 2].push(option);
    }
    return ranks.flat().slice(0, MOST);
  };

  document.addEventListener("click", ({ target }) => {
    if (target.matches?.(".search input")) target.select(); // so that typing replaces the name of the place in view
    const area = target.dataset?.pick;
    const field = area && document.querySelector('[id$="-view-areas"]');
    if (field) window.dash_clientside.set_props(field.id, { value: target.closest(".picked") ? [] : [area] });
  });
})();
