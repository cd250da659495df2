// Chart cards on the page: drawing at the card's width, the year slider and the downloads.
(() => {
  const dash = (window.dash_clientside = window.dash_clientside || {});
  const shown = new Map();
  const cardOf = (name) => document.querySelector(`[data-chart="${CSS.escape(name)}"]`);
  const ownName = () => dash.callback_context.inputs_list[0].id.name;
  const yearsOf = (figure) => Object.keys(figure?.layout.meta.frames || {}).map(Number).sort((a, b) => a - b);

  const config = {
    displayModeBar: false, showSendToCloud: false, showTips: false, scrollZoom: false, doubleClick: "reset",
    topojsonURL: cohortiaLink.route("assets/maps/"),
  };
  const { busyWith, pause } = cohortiaPage;

  async function paint(name) {
    const [chart, card] = [shown.get(name), cardOf(name)];
    if (!chart || !card?.clientWidth || chart.width === card.clientWidth) return;
    chart.width = card.clientWidth;
    const place = card.querySelector(".plot");
    const isNew = !place.firstChild;
    const plot = place.firstChild ?? place.appendChild(document.createElement("div"));
    const mark = ({ identity } = chart.figure.layout.meta) => identity && (place.dataset.identity = identity);
    if (isNew) mark(); // a map shows its words while it still waits for its outlines
    await Plotly.react(plot, { ...cohortiaCharts.fit(chart.figure, chart.width, chart.year, chart.overlays), config });
    mark();
    if (!isNew) return;
    plot.on("plotly_click", ({ points: [{ curveNumber, id, location = id }] }) =>
      dash.set_props({ type: "chart-graph", name }, { data: { points: [{ curveNumber, location }] } }));
  }

  // This also draws a card that a phone had folded away.
  const resizes = new ResizeObserver((entries) =>
    entries.forEach(({ target }) => shown.get(target.dataset.chart)?.width && busyWith(paint(target.dataset.chart))));

  // These are no Dash components, each of which would be looked at again on every change to the page.
  const DOWNLOADS = { PNG: "a picture for a page", Slide: "a picture for a slide", SVG: "a drawing", CSV: "the numbers" };
  const ACTIONS = `<div class="chart-actions">
    <button type="button" class="about-button" aria-expanded="false">About this chart</button>
    <button type="button" class="overlay-button" title="Lay a series of your own over this chart">Add my series</button>
    ${Object.entries(DOWNLOADS).map(([label, what]) =>
      `<button type="button" title="Download ${what}" data-download="${label.toLowerCase()}">${label}</button>`).join("")}
    </div><p class="note about"></p>`;
  let painting = Promise.resolve();

  // An older link names a series' chart but not its place, which is the one that the link opens on.
  function bindToPlace(meta, { [meta.key]: series, ...others }) {
    if (series && meta.overlay) cohortiaPage.set("overlays.data", JSON.stringify({ ...others, [cohortiaCharts.subjectOf(meta)]: series }));
  }

  async function show(name, figure, year, overlays) {
    const [card, earlier] = [cardOf(name), shown.get(name)];
    if (!card || !figure) {
      shown.delete(name); // a closed tab's charts come again when it opens
      if (card) card.dataset.state = "empty";
      return;
    }
    const content = JSON.stringify([figure, year, overlays || ""]);
    if (earlier?.content === content && earlier.card === card) return;
    const meta = figure.layout.meta;
    const chart = { figure, year, overlays: cohortiaCharts.parseOverlays(overlays), content, card };
    bindToPlace(meta, chart.overlays);
    shown.set(name, chart);
    await cohortiaScripts.load("plotly");
    if (shown.get(name) !== chart) return;
    card.dataset.state = meta.overlay ? "fan" : "drawn";
    if (!card.querySelector(".about")) card.insertAdjacentHTML("beforeend", ACTIONS);
    const words = { ...meta, ...meta.frames?.[year] };
    card.setAttribute("aria-label", [words.finding, words.title, words.subtitle].filter(Boolean).join(". "));
    card.querySelector(".about").textContent = meta.note;
    // One chart at a time, so that the first is seen while the others are drawn.
    await (painting = painting.then(async () => {
      if (shown.get(name) !== chart) return;
      chart.width = -1;
      resizes.observe(card);
      await paint(name).catch(reportError);
      await pause(0);
    }));
  }

  // Small charts without words, drawn once they can be seen.
  const sketches = new Map();
  async function drawSketches() {
    await cohortiaScripts.load("plotly");
    for (const [id, figure] of sketches) {
      const place = document.getElementById(id);
      if (!place) continue;
      sketches.delete(id);
      const plot = place.firstChild ?? place.appendChild(document.createElement("div"));
      place.watcher?.disconnect();
      place.watcher = new ResizeObserver(() => place.clientWidth && Plotly.react(plot, figure.data, { ...figure.layout, width: place.clientWidth }, config));
      place.watcher.observe(place);
    }
  }
  document.addEventListener("unfolded", () => busyWith(drawSketches()));

  window.cohortiaCards = {
    FirstChart({ name, figure }) {
      React.useEffect(() => void busyWith(show(name, figure, null, new URLSearchParams(location.search).get("overlays"))), []);
      return null;
    },
  };

  dash.cards = {
    async draw(figure, year, overlays) {
      if (figure !== undefined) await show(ownName(), figure, year, overlays);
      return dash.no_update;
    },

    sketch(id, figure) {
      sketches.set(id, figure);
      busyWith(drawSketches());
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
      busyWith(cohortiaCharts.download(chart.figure, target.dataset.download, chart.year, chart.overlays, config));
    } else if (target.matches(".about-button")) {
      target.setAttribute("aria-expanded", target.getAttribute("aria-expanded") === "false");
    } else if (target.matches(".more-charts")) {
      target.parentElement.dataset.charts = "all";
    } else if (chart && target.matches(".overlay-button")) {
      const { meta } = chart.figure.layout;
      dash.set_props("overlay-chart", { data: { key: cohortiaCharts.subjectOf(meta), title: meta.title, opened: Date.now() } });
    }
  });

  // The year that a visitor chose belongs in the link; the one that a chart opened on does not.
  const rememberYear = ({ target }) => {
    const card = target.closest?.(".player")?.closest("[data-chart]");
    if (card) busyWith(pause(200).then(() => cohortiaLink.update({ year: shown.get(card.dataset.chart)?.year })));
  };
  for (const event of ["keyup", "pointerup"]) document.addEventListener(event, rememberYear);
})();
