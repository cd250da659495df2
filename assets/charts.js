// Sets a figure's words to fit a width. The page, its downloads and the report all draw through `fit`.
window.cohortiaCharts = (() => {
  const EDGE = 12;
  const MUTED = "#586574";
  const ruler = document.createElement("canvas").getContext("2d");
  const escaped = (text) => String(text).replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");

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

  function overlayOf(meta, overlays) {
    const series = meta.overlay && overlays?.[meta.key];
    return Array.isArray(series?.years) && Array.isArray(series?.values) ? series : null;
  }

  function fit(figure, width, year, overlays) {
    const { frames, csv, ...meta } = figure.layout.meta;
    const frame = frames?.[year] || frames?.[2050] || {};
    const data = structuredClone(frame.data || figure.data);
    const layout = structuredClone({ ...figure.layout, meta: undefined });
    if (meta.aspect) meta.plot_height = Math.min(meta.plot_height, Math.round(width * meta.aspect));
    const own = overlayOf(meta, overlays);
    if (own) {
      data.push({
        type: "scatter", mode: "lines+markers", name: escaped(own.name), x: own.years.map(Number), y: own.values.map(Number),
        line: { color: "#7a3e9d", width: 2 }, marker: { symbol: "diamond", size: 6 },
      });
    }
    const family = layout.font.family;
    const room = width - 2 * EDGE;
    const title = wrap(frame.title || meta.title, `bold 15px ${family}`, room);
    const subtitle = wrap(meta.subtitle, `12px ${family}`, room);
    const note = wrap(meta.note, `10.5px ${family}`, room);
    const { l: left, r: right } = layout.margin;
    const legend = layout.showlegend ? legendHeight(data, family, width - left - right) : 0;
    const top = EDGE + 20 * title.length + 16 * subtitle.length + legend + (layout.margin.t || 0) + 12;
    const belowAxis = layout.margin.b ?? (layout.xaxis?.title ? 52 : 32);
    const bottom = belowAxis + 14 * note.length + EDGE;
    const words = (lines, size, color, y, yshift) => ({
      text: lines.join(" <br>"), font: { size, color }, align: "left", showarrow: false, borderpad: 0,
      xref: "paper", x: 0, xanchor: "left", xshift: EDGE - left, yref: "paper", y, yanchor: "top", yshift,
    });
    layout.annotations = [
      ...(layout.annotations || []),
      words(title.map((line) => `<b>${line}</b>`), 15, layout.font.color, 1, top - EDGE),
      ...(subtitle.length ? [words(subtitle, 12, MUTED, 1, top - EDGE - 20 * title.length - 1)] : []),
      words(note, 10.5, MUTED, 0, -belowAxis),
    ];
    const lift = ((layout.margin.t || 0) + 4) / meta.plot_height;
    layout.legend = {
      orientation: "h", x: 0, y: 1 + lift, yanchor: "bottom", font: { size: 11 }, traceorder: "normal",
      maxheight: Math.max(legend + 40, 60), bgcolor: "rgba(0,0,0,0)", ...layout.legend,
    };
    Object.assign(layout, { width, height: top + meta.plot_height + bottom, autosize: false });
    layout.margin = { l: left, r: right, t: top, b: bottom, autoexpand: layout.margin.autoexpand ?? true };
    return { data, layout };
  }

  async function download(figure, format, year, overlays, config) {
    const meta = figure.layout.meta;
    const link = document.createElement("a");
    if (format === "csv") {
      // The byte-order mark makes spreadsheets read the file as UTF-8.
      link.href = URL.createObjectURL(new Blob(["\ufeff", meta.csv], { type: "text/csv" }));
      link.download = `${meta.file_name}.csv`;
    } else {
      const roomy = { ...figure, layout: { ...figure.layout, meta: { ...meta, plot_height: Math.max(meta.plot_height, 380) } } };
      const fitted = fit(roomy, 900, year, overlays);
      const size = { width: 900, height: fitted.layout.height, scale: format === "png" ? 2 : 1 };
      link.href = await Plotly.toImage({ ...fitted, config }, { format, ...size });
      link.download = `${meta.frames?.[year]?.file_name || meta.file_name}.${format}`;
    }
    link.click();
  }

  function drawReport(figures, view) {
    document.querySelectorAll(".report-chart").forEach((place, index) => {
      const { data, layout } = fit(figures[index], 680, view.year, parseOverlays(view.overlays));
      Plotly.newPlot(place, data, layout, { staticPlot: true });
    });
  }

  return { fit, download, drawReport, parseOverlays };
})();
