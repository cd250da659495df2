// A strip that shows what the server is downloading or preparing. A page that waits for it reloads when it is done.
(() => {
  const address = cohortiaLink.route("_preparing");
  const make = (tag, properties) => Object.assign(document.createElement(tag), properties);
  let [underWay, looking] = [null, false];

  async function retry() {
    await fetch(address, { method: "POST", headers: { "Content-Type": "application/json" }, body: "{}" });
    const link = new URL(location);
    link.searchParams.delete("tab"); // the failure turned the page to its input
    history.replaceState(null, "", link);
    location.reload();
  }

  async function look() {
    const [strip, waiting] = [document.getElementById("preparing"), document.querySelector(".not-yet")];
    if (!strip || looking || (underWay === false && !waiting)) return;
    looking = true;
    const { work } = await fetch(address).then((response) => response.json()).catch(() => ({}));
    looking = false;
    if (!work) return;
    const own = waiting ? work.filter(({ words, failure }) => waiting.textContent.startsWith(words) || waiting.textContent === failure) : [];
    const failed = own.find(({ failure }) => failure);
    if (waiting && !own.length && waiting.textContent.includes("by itself")) return location.reload();
    if (failed) waiting.textContent = failed.failure;
    const shown = own[0] ?? work.find(({ failure }) => !failure);
    underWay = Boolean(shown);
    if (waiting && (failed || !shown)) {
      if (!strip.querySelector("button")) strip.replaceChildren("The data could not be fetched.", make("button", { textContent: "Try again", onclick: retry }));
    } else {
      const bar = make("progress", shown?.fraction ? { value: shown.fraction } : {});
      bar.setAttribute("aria-label", "Progress");
      strip.replaceChildren(...(shown ? [`${shown.words}…`, bar] : []));
    }
  }
  setInterval(look, 1000);
})();
