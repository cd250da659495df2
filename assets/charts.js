// Sets a figure's words to fit a width. The page, its downloads and the report all draw through `fit`.
window.cohortiaCharts = (() => {
  const EDGE = 12;
  const LABEL = 14; // the height of a line's name
  const MUTED = "#586574";
  const ruler = document.createElement("canvas").getContext("2d");
  const escaped = (text) => String(text).replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");
  const unescaped = (text) => text.replaceAll("&lt;", "<").replaceAll("&gt;", ">").replaceAll("&#123;", "{").replaceAll("&amp;", "&");

  function wrap(text, font, width) {
    ruler.font = font;
    const lines = [];
    for (const word of (text || "").split(/\s+/).filter(Boolean)) {
      const longer = `${lines.at(-1)} ${word}`;
      if (lines.length && ruler.measureText(longer).width <= width) lines[lines.length - 1] = longer;
      else lines.push(word);
    }
    return lines.map(escaped);
  }

  // Plotly lays a legend that needs several rows out in columns as wide as its longest entry.
  function legendHeight(traces, family, width) {
    ruler.font = `11px ${family}`;
    const widths = traces
      .filter((trace) => trace.name && trace.showlegend !== false && !/choropleth|heatmap/.test(trace.type))
      .map((trace) => ruler.measureText(trace.name).width + 45);
    if (!widths.length) return 0;
    const total = widths.reduce((sum, each) => sum + each);
    const columns = total <= width ? widths.length : Math.max(Math.floor(width / Math.max(...widths)), 1);
    return 10 + 19 * Math.ceil(widths.length / columns);
  }

  function parseOverlays(text) {
    try {
      return JSON.parse(text) || {};
    } catch {
      return {};
    }
  }

  // The place and the quantity, which a series of the visitor's own belongs to.
  const subjectOf = (meta) => meta.title.replace(/, \d{4}(–\d{4})?$/, "");

  function overlayOf(meta, overlays) {
    const series = meta.overlay && (overlays?.[subjectOf(meta)] ?? overlays?.[meta.key]);
    return Array.isArray(series?.years) && Array.isArray(series?.values) ? series : null;
  }

  // The last point of a line, the upper edge of a band, or the middle of a stacked layer.
  function ends(data) {
    let stacked = 0;
    return data.flatMap((trace) => {
      const points = trace.x.map((x, at) => [x, trace.y[at]]).filter(([x, y]) => x !== null && y !== null);
      if (!points.length) return [];
      const x = Math.max(...points.map(([x]) => x));
      const last = points.filter((point) => point[0] === x).map(([, y]) => y);
      let y = Math.max(...last);
      if (trace.stackgroup) [y, stacked] = [stacked + y / 2, stacked + y];
      const color = trace.stackgroup ? trace.fillcolor : trace.fill ? MUTED : trace.line.color;
      return [{ trace, points, x, y, color, top: trace.stackgroup ? stacked : y }];
    });
  }

  // The lowest and the highest of each of a line's segments, as far as it lies between `from` and `to`.
  function heightsBetween(points, from, to) {
    return points.flatMap(([x1, y1], at) => {
      const [x0, y0] = points[Math.max(at - 1, 0)];
      if (x1 < from || x0 > to) return [];
      const cut = x1 > x0 ? [Math.max(from, x0), Math.min(to, x1)].map((x) => y0 + ((y1 - y0) * (x - x0)) / (x1 - x0)) : [y0, y1];
      return [[Math.min(...cut), Math.max(...cut)]];
    });
  }

  // The left and the middle of a name, in pixels: above or below its own line, clear of the `taken` ones, and near both
  // to that line and to its middle.
  function clearOf(own, taken, size, width, height) {
    const middle = (own[0][0] + own.at(-1)[0]) / 2;
    const places = own.filter((_, at) => at % Math.ceil(own.length / 40) === 0).flatMap(([at, level]) =>
      [0.5, 0, 1].flatMap((share) => {
        const x = Math.max(Math.min(at - share * size, width - size), 0);
        const heights = [level, ...heightsBetween(own, x, x + size).flat()];
        const others = taken.flatMap((points) => heightsBetween(points, x, x + size));
        return [Math.max(...heights) + LABEL / 2 + 2, Math.min(...heights) - LABEL / 2 - 2].map((y) => {
          const crossed = others.some(([least, most]) => least < y + LABEL / 2 && most > y - LABEL / 2);
          const outside = y < LABEL / 2 || y > height + 4; // there is a margin above
          const far = Math.max(...heights) - Math.min(...heights) + 0.2 * Math.abs(x + size / 2 - middle);
          const inFan = x + size > own.at(-1)[0]; // which opens where the line ends
          return { x, y, cost: 1e4 * outside + 1e3 * crossed + 500 * inFan + far };
        });
      }));
    const { x, y } = places.reduce((best, place) => (place.cost < best.cost ? place : best));
    return [x, y];
  }

  // Names stand beside the lines' ends, pushed apart where they would overlap. This fixes the axes, to know where that is.
  function labelDirectly(data, layout, width, height, room) {
    const lines = ends(data);
    const [xs, ys] = [0, 1].map((axis) => lines.flatMap(({ points }) => points.map((point) => point[axis])));
    if (!xs.length) return;
    if (data.some((trace) => trace.stackgroup)) {
      ys.push(0, ...data[0].x.map((_, at) => data.reduce((sum, trace) => sum + (trace.y[at] || 0), 0)));
    }
    if (layout.yaxis.rangemode === "tozero") ys.push(0);
    const [least, most] = [Math.min(...ys), Math.max(...ys)];
    const pad = 0.04 * (most - least || Math.abs(most) || 1);
    const [low, high] = (layout.yaxis.range ??= [least === 0 ? 0 : least - pad, most + pad]);
    const [first, last] = (layout.xaxis.range ??= [Math.min(...xs), Math.max(...xs, Math.min(...xs) + 1)]);
    if (last - first <= 6 && Number.isInteger(first)) layout.xaxis.dtick ??= 1;
    const named = lines.filter(({ trace }) => trace.name && trace.showlegend !== false);
    const font = (color) => ({ size: 11, color: readable(color) });
    const early = named.filter(({ x }) => x < last - 0.2 * (last - first));
    const [across, up] = [width / (last - first), height / (high - low)];
    const inPixels = ({ points }) => points.map(([x, y]) => [(x - first) * across, (y - low) * up]);
    const taken = lines.filter(({ trace }) => !trace.fill).map(inPixels);
    for (const line of early) {
      ruler.font = `11px ${layout.font.family}`;
      const size = ruler.measureText(unescaped(line.trace.name)).width + 6;
      const [x, y] = clearOf(inPixels(line), taken, size, width, height);
      taken.push([[x, y - LABEL / 2], [x + size, y + LABEL / 2]], [[x, y + LABEL / 2], [x + size, y - LABEL / 2]]);
      const place = { x: first + x / across, y: low + y / up, xanchor: "left", yanchor: "middle" };
      layout.annotations.push({ text: line.trace.name, font: font(line.color), showarrow: false, ...place });
    }
    const labels = named.filter((line) => !early.includes(line)).map(({ trace, y, color }) => {
      const text = wrap(unescaped(trace.meta ?? trace.name), `11px ${layout.font.family}`, room - 10);
      return { text, color, size: 13.5 * text.length, at: (height * (y - low)) / (high - low) };
    }).sort((one, other) => one.at - other.at);
    for (let round = 0; round < 200; round++) {
      labels.forEach((label, index) => {
        const below = labels[index - 1];
        const overlap = below ? (label.size + below.size) / 2 + 1 - (label.at - below.at) : 0;
        if (overlap > 0) [label.at, below.at] = [label.at + overlap / 2, below.at - overlap / 2];
        label.at = Math.min(Math.max(label.at, label.size / 2 - 4), height + 8 - label.size / 2);
      });
    }
    for (const { text, color, at } of labels) {
      const place = { xref: "paper", x: 1, xanchor: "left", xshift: 4, yref: "paper", y: at / height, yanchor: "middle" };
      layout.annotations.push({ text: text.join(" <br>"), font: font(color), align: "left", showarrow: false, ...place });
    }
  }

  // A light colour that suits a line or an area is darkened for its words.
  function readable(color) {
    if (!/^#[0-9a-f]{6}$/i.test(color)) return color;
    const [red, green, blue] = [1, 3, 5].map((at) => parseInt(color.slice(at, at + 2), 16));
    const scale = Math.min(1, 110 / (0.3 * red + 0.59 * green + 0.11 * blue));
    return `rgb(${[red, green, blue].map((part) => Math.round(part * scale))})`;
  }

  // `full` adds what the chart's note says of it alone, where there is no "About this chart". `height` fixes the whole's.
  function fit(figure, width, year, overlays, { full = false, height } = {}) {
    const { frames, csv, ...meta } = figure.layout.meta;
    const { data: frameData, ...frame } = frames?.[year] || frames?.[2050] || {};
    const data = structuredClone(frameData || figure.data);
    const layout = structuredClone({ annotations: [], ...figure.layout, meta: undefined });
    Object.assign(meta, frame);
    if (meta.aspect) meta.plot_height = Math.min(meta.plot_height, Math.round(width * meta.aspect));
    else if (meta.direct && meta.plot_height >= 250) meta.plot_height = Math.round(Math.min(Math.max(0.36 * width, 230, width > 420 ? meta.plot_height : 0), 400));
    const own = overlayOf(meta, overlays);
    if (own) {
      data.push({
        type: "scatter", mode: "lines+markers", name: escaped(own.name), x: own.years.map(Number), y: own.values.map(Number),
        line: { color: "#7a3e9d", width: 2 }, marker: { symbol: "diamond", size: 6 },
      });
    }
    const family = layout.font.family;
    const room = width - 2 * EDGE;
    const size = width > 800 ? 20 : 16;
    const title = wrap(meta.finding || meta.title, `bold ${size}px ${family}`, room);
    const subtitle = wrap(meta.finding ? `${meta.title}. ${meta.subtitle}` : meta.subtitle, `12px ${family}`, room);
    const note = wrap(full ? `${meta.remark} ${meta.source} ${meta.caveat ?? ""}` : meta.source, `10.5px ${family}`, room);
    if (!full && note.length > 2) note.splice(1, Infinity, note[1].replace(/ \S+$/, "…"));
    const left = layout.margin.l;
    const right = meta.direct ? (width > 420 ? 118 : 76) : layout.margin.r;
    layout.showlegend &&= !meta.direct;
    const legend = layout.showlegend ? legendHeight(data, family, width - left - right) : 0;
    const heading = 1.3 * size * title.length;
    const top = EDGE + heading + 16 * subtitle.length + legend + (layout.margin.t || 0) + 16;
    const belowAxis = layout.margin.b ?? (layout.xaxis?.title ? 52 : 32);
    const bottom = belowAxis + 14 * note.length + 6;
    if (height) meta.plot_height = height - top - bottom;
    if (meta.direct) labelDirectly(data, layout, width - left - right, meta.plot_height, right);
    const words = (lines, size, color, y, yshift) => ({
      text: lines.join(" <br>"), font: { size, color }, align: "left", showarrow: false, borderpad: 0,
      xref: "paper", x: 0, xanchor: "left", xshift: EDGE - left, yref: "paper", y, yanchor: "top", yshift,
    });
    layout.annotations.push(
      words(title.map((line) => `<b>${line}</b>`), size, layout.font.color, 1, top - EDGE),
      ...(subtitle.length ? [words(subtitle, 12, MUTED, 1, top - EDGE - heading - 2)] : []),
      words(note, 10.5, MUTED, 0, -belowAxis),
    );
    const lift = ((layout.margin.t || 0) + 4) / meta.plot_height;
    layout.legend = {
      orientation: "h", x: 0, y: 1 + lift, yanchor: "bottom", font: { size: 11 }, traceorder: "normal",
      maxheight: Math.max(legend + 40, 60), bgcolor: "rgba(0,0,0,0)", ...layout.legend,
    };
    Object.assign(layout, { width, height: Math.round(top + meta.plot_height + bottom), autosize: false });
    layout.margin = { l: left, r: right, t: top, b: bottom, autoexpand: layout.margin.autoexpand ?? true };
    return { data, layout };
  }

  // For a page, the 16 cm of an A4 sheet's text. For a slide, 16 by 9.
  const SIZES = { png: { width: 600, scale: 3 }, svg: { width: 600, scale: 1 }, slide: { width: 960, height: 540, scale: 2 } };

  // The chart's numbers, with the visitor's series as a last column. The first column holds the years.
  function numbers(meta, own) {
    if (!own) return meta.csv;
    const [head, ...lines] = meta.csv.trimEnd().split(/\r?\n/);
    const values = new Map(own.years.map((year, at) => [Number(year), Number(own.values[at])]));
    const years = lines.map((line) => parseFloat(line));
    const lacking = [...values.keys()].filter((year) => !years.includes(year)).map((year) => year + lines[0].replace(/[^,]/g, ""));
    const rows = [...lines, ...lacking].sort((one, other) => parseFloat(one) - parseFloat(other));
    const name = String(own.name).replace(/^(?=\s*[=+\-@])/, "'").replaceAll('"', '""'); // no formula
    return [`${head},"${name}"`, ...rows.map((row) => `${row},${values.get(parseFloat(row)) ?? ""}`), ""].join("\n");
  }

  async function download(figure, kind, year, overlays, config) {
    const meta = figure.layout.meta;
    const link = document.createElement("a");
    if (kind === "csv") {
      // The byte-order mark makes spreadsheets read the file as UTF-8.
      link.href = URL.createObjectURL(new Blob(["\ufeff", numbers(meta, overlayOf(meta, overlays))], { type: "text/csv" }));
      link.download = `${meta.file_name}.csv`;
    } else {
      const [{ width, height, scale }, format] = [SIZES[kind], kind === "svg" ? "svg" : "png"];
      const fitted = fit(figure, width, year, overlays, { full: true, height });
      link.href = await Plotly.toImage({ ...fitted, config }, { format, width, height: fitted.layout.height, scale });
      link.download = `${meta.frames?.[year]?.file_name || meta.file_name}${kind === "slide" ? "-slide" : ""}.${format}`;
    }
    link.click();
  }

  function drawReport(figures, view) {
    document.querySelectorAll(".report-chart").forEach((place, index) => {
      const { data, layout } = fit(figures[index], 680, view.year, parseOverlays(view.overlays), { full: true });
      Plotly.newPlot(place, data, layout, { staticPlot: true });
    });
  }

  return { fit, download, drawReport, parseOverlays, subjectOf };
})();
