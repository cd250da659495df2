// Follows a run until it is finished.
(() => {
  const dash = (window.dash_clientside = window.dash_clientside || {});
  const panels = new Map();
  const { route } = cohortiaLink;
  const pause = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));
  const cameWithResult = (name) => document.getElementById(`${name}-status`)?.matches(".stored");
  const post = async (path, body) => {
    const headers = { "Content-Type": "application/json" };
    const response = await fetch(route(path), { method: "POST", headers, body: JSON.stringify(body) });
    // Any other answer that is no JSON, such as a proxy's during a restart, counts as being offline.
    if (response.status === 413) return { state: "failed", message: "These settings are too large to send." };
    return response.json();
  };
  const WORDS = {
    waiting: "Waiting for a worker…",
    "no-worker": "No worker is running, so this run is waiting. Start one with: cohortia worker",
    offline: "The server cannot be reached. The run goes on when it is back.",
    running: "Running…",
    compiling: "Running. A model's first run on a machine also compiles it, which can take a minute.",
    cancelled: "Cancelled.",
    finished: "",
    idle: "",
  };

  function show(name, state, message, fraction = 0) {
    const [panel, text] = [panels.get(name), message || WORDS[state]];
    // Progress goes straight to the document, since every change through Dash has it look at the whole page.
    const [bar, share] = ["progress", "share"].map((part) => document.getElementById(`${name}-${part}`));
    if (bar) [bar.value, share.textContent] = [fraction, state === "running" ? `${Math.floor(100 * fraction)}%` : ""];
    if (panel.shown === `${state} ${text}`) return;
    dash.set_props(`${name}-status`, { className: `run-status ${state}` });
    dash.set_props(`${name}-message`, { children: text });
    panel.shown = `${state} ${text}`;
  }

  // Asking is also polling, so the run starts again by itself if the server or its queue was restarted.
  async function follow(name) {
    const panel = panels.get(name);
    const turn = ++panel.turn;
    const { settings, pinned } = panel.request;
    if (panel.shown || !cameWithResult(name)) show(name, "waiting");
    let shown = null;
    const began = Date.now();
    while (true) {
      const asking = post("_runs", { settings, pinned, shown }).catch(() => ({ state: "offline" }));
      panel.asking = asking;
      const status = await asking;
      if (turn !== panel.turn) return;
      shown = status.result ?? shown;
      if (status.run) panel.run = status.run;
      if (status.result && status.result !== panel.result) {
        panel.result = status.result;
        dash.set_props(`${name}-result`, { data: status.result });
      }
      const slowStart = status.state === "running" && !status.fraction && Date.now() - began > 8000;
      show(name, status.state, slowStart ? WORDS.compiling : status.message, status.fraction);
      if (["finished", "failed"].includes(status.state)) return;
      await pause(["waiting", "running"].includes(status.state) ? 50 : 1000);
      if (turn !== panel.turn) return;
    }
  }

  // Waits for the poll under way, which would otherwise ask for the run again.
  async function withdraw(panel) {
    const asking = panel.asking;
    panel.turn += 1;
    panel.asking = null;
    const known = panel.run;
    panel.run = null;
    const status = await asking;
    const run = status?.run ?? known;
    if (run && status?.state !== "finished") await post(`_runs/${run}/withdraw`, {}).catch(() => {});
  }

  dash.runs = {
    follow(request) {
      const name = dash.callback_context.inputs_list[0].id.replace(/-request$/, "");
      if (!panels.has(name)) panels.set(name, { turn: 0 });
      const panel = panels.get(name);
      const earlier = panel.request;
      const same = JSON.stringify(earlier?.settings) === JSON.stringify(request?.settings);
      if (same && request?.settings && !/^(cancelled|failed)/.test(panel.shown)) return;
      panel.request = request;
      withdraw(panel);
      if (!request) {
        if (panel.result || cameWithResult(name)) dash.set_props(`${name}-result`, { data: null });
        panel.result = null;
        return show(name, "idle");
      }
      if (!request.settings) return show(name, "refused", request.message);
      if (request.query !== null) {
        // A saved run's link pins its stored result, until the settings change.
        request.pinned = earlier ? null : new URLSearchParams(location.search).get("run");
        const values = Object.fromEntries(new URLSearchParams(request.query));
        cohortiaLink.update({ ...values, run: request.pinned }, request.fields);
      }
      follow(name);
    },

    async cancel() {
      const name = dash.callback_context.triggered_id.replace(/-cancel$/, "");
      const stopping = withdraw(panels.get(name));
      show(name, "cancelled");
      await stopping;
    },

    async again() {
      const name = dash.callback_context.triggered_id.replace(/-again$/, "");
      await withdraw(panels.get(name));
      follow(name);
    },

    toOpenTab(tabs, result, open) {
      const cleared = !result && dash.callback_context.triggered.some(({ prop_id }) => prop_id.endsWith("-result.data"));
      return tabs.map((tab) => (cleared ? null : result && tab === open ? result : dash.no_update));
    },

    remember(names, ...values) {
      cohortiaLink.setView(Object.fromEntries(names.map((name, index) => [name, values[index]])));
    },
  };

  document.addEventListener("click", async ({ target }) => {
    const button = target.closest?.("[data-export], [data-copy-link]");
    if (!button) return;
    if (button.dataset.export) {
      // The address carries the view, so that a report shows what the page does.
      const link = document.createElement("a");
      link.href = route(`_runs/${(panels.get(button.dataset.panel) ?? panels.values().next().value).result}/${button.dataset.export}`) + location.search;
      link.download = "";
      link.click();
    } else if (navigator.clipboard) {
      await navigator.clipboard.writeText(location.href);
      button.dataset.copyLink = "done";
      setTimeout(() => (button.dataset.copyLink = "ready"), 1500);
    } else {
      prompt("Copy this link", location.href);
    }
  });
})();
