// Chart cards on the page: drawing at the card's width, the year slider and the downloads.
(() => {
  const dash = (window.dash_clientside = window.dash_clientside || {});
  const shown = new Map();
  const cardOf = (name) => document.querySelector(`[data-chart="${CSS.escape(name)}"]`);
  const ownName = () => dash.callback_context.inputs_list[0].id.name;
  const yearsOf = (figure) => Object.keys(figure?.layout.meta.frames || {}).map(Number).sort((a, b) => a - b);

  function fitted(name) {
    const chart = shown.get(name);
    chart.width = cardOf(name).clientWidth;
    return cohortiaCharts.fit(chart.figure, chart.width, chart.year, chart.overlays);
  }

  // This also draws a card when its tab opens, and so spares the charts that nobody looks at.
  const resizes = new ResizeObserver((entries) => {
    for (const { target } of entries) {
      const name = target.dataset.chart;
      const chart = shown.get(name);
      if (chart && target.clientWidth && target.clientWidth !== chart.width) {
        dash.set_props({ type: "chart-graph", name }, { figure: fitted(name) });
      }
    }
  });

  dash.cards = {
    async draw(figure, year, overlays) {
      const name = ownName();
      while (!cardOf(name)) await new Promise((resolve) => setTimeout(resolve, 100));
      const card = cardOf(name);
      if (!figure) {
        shown.delete(name);
        card.dataset.state = "empty";
        return dash.no_update;
      }
      const meta = figure.layout.meta;
      shown.set(name, { figure, year, overlays: cohortiaCharts.parseOverlays(overlays) });
      card.dataset.state = meta.overlay ? "fan" : "drawn";
      card.setAttribute("aria-label", `${meta.frames?.[year]?.title || meta.title}. ${meta.subtitle}`);
      resizes.observe(card);
      // Charts on screen are painted first.
      if (card.getBoundingClientRect().top > innerHeight) await new Promise((resolve) => setTimeout(resolve, 150));
      return card.clientWidth && shown.has(name) ? fitted(name) : dash.no_update;
    },

    years(figure, tick, year) {
      const years = yearsOf(figure);
      if (!years.length) return Array(4).fill(dash.no_update);
      if (dash.callback_context.triggered_id?.type === "chart-clock") {
        return [years[(years.indexOf(year) + 1) % years.length], ...Array(3).fill(dash.no_update)];
      }
      const labelled = (index) => index === 0 || index === years.length - 1;
      const marks = years.map((value, index) => ({ value, label: labelled(index) ? String(value) : undefined }));
      const usual = years.includes(2050) ? 2050 : years.at(-1);
      return [years.includes(year) ? year : usual, years[0], years.at(-1), marks];
    },

    play: (clicks, paused) => [!paused, paused ? "Pause" : "Play"],
  };

  document.addEventListener("click", ({ target }) => {
    const chart = shown.get(target.closest?.("[data-chart]")?.dataset.chart);
    if (chart && target.dataset.download) {
      const { topojsonURL } = target.closest("[data-chart]").querySelector(".js-plotly-plot")._context;
      cohortiaCharts.download(chart.figure, target.dataset.download, chart.year, chart.overlays, { topojsonURL });
    } else if (chart && target.matches(".overlay-button")) {
      const { key, title } = chart.figure.layout.meta;
      dash.set_props("overlay-chart", { data: { key, title, opened: Date.now() } });
    }
  });

  // The year that a visitor chose belongs in the link; the one that a chart opened on does not.
  const rememberYear = ({ target }) => {
    const card = target.closest?.(".player")?.closest("[data-chart]");
    if (card) setTimeout(() => cohortiaLink.setView({ year: shown.get(card.dataset.chart)?.year }), 200);
  };
  for (const event of ["keyup", "pointerup"]) document.addEventListener(event, rememberYear);
})();
