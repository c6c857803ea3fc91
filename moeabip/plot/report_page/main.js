// Starts the page, and shows the chosen partition in all its parts.

let arranging = false;
async function choose(index) {
  chosen = clamp(index, 0, front.length - 1);
  byId("choice").value = chosen;
  byId("scores").textContent = `${describe(chosen)}; description length ${front[chosen].length}.`;
  byId("front").setAttribute("aria-valuenow", chosen);
  byId("front").setAttribute("aria-valuetext", describe(chosen));
  drawFront();
  markScale();
  // A held arrow key skips the partitions that it passes.
  if (arranging) return;
  arranging = true;
  document.querySelector("main").setAttribute("aria-busy", true);
  for (let arranged; arranged !== chosen; ) view = await arrange(front[(arranged = chosen)]);
  arranging = false;
  redraw();
  listCommunities();
  document.querySelector("main").setAttribute("aria-busy", false);
}

async function start() {
  graph = await readGraph();
  cover = data.cover && (await readCover(data.cover));
  byId("overlap").hidden = !cover;
  // A browser may have put the last query back after a reload.
  graph.matches = findMatches();
  setUpFront();
  setUpScales();
  drawScales();
  layOutMatrix();
  await choose(chosen);
  setUpMatrix();
  setUpDownloads();
  byId("search").oninput = () => {
    graph.matches = findMatches();
    listCommunities();
    drawMatrix();
  };
  // The heading is watched for the page's width, because drawing changes the height of the other parts.
  new ResizeObserver(() => (drawFront(), drawScales(), layOutMatrix(), redraw())).observe(document.querySelector("h1"));
}

start().catch((error) => {
  byId("failure").hidden = false;
  throw error;
});
