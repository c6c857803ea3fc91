// The members that match the search, as a CSV file.

// The rule of io.write_csv: an apostrophe keeps a spreadsheet from running a name as a formula.
function csvCell(value) {
  const text = String(value).replace(/^(?=[\s\x1c-\x1f\x85]*[=+\-@]|[\t\r])/, "'");
  return /[",\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

// `layer` stays "row" or "col", as in every table of the library, so that the file can be read back.
function memberLines(grouping) {
  const isNamed = LAYERS.some((layer) => layerNames[layer] !== layer), { shared } = grouping;
  const lines = [["name", "layer", ...(isNamed ? ["layer_name"] : []), "community", ...(shared ? ["percent"] : [])]];
  for (const { community, rows, cols } of hitsIn(grouping)) {
    for (const vertex of rows.concat(cols)) {
      const line = [graph.names[vertex], vertex < nRows ? "row" : "col"];
      if (isNamed) line.push(layerNames[layerOf(vertex)]);
      line.push(community.number);
      if (shared) line.push(shared.get(vertex)?.find(([number]) => number === community.number)[1] ?? 100);
      lines.push(line);
    }
  }
  return lines;
}

function download(grouping, fileName) {
  const text = memberLines(grouping).map((line) => `${line.map(csvCell).join(",")}\r\n`).join("");
  // Excel needs the byte-order mark to read UTF-8.
  const href = URL.createObjectURL(new Blob(["\ufeff", text], { type: "text/csv;charset=utf-8" }));
  Object.assign(document.createElement("a"), { href, download: fileName }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60000);
}

function setUpDownloads() {
  byId("download").onclick = () => download(view, `members_k${front[chosen].groups}.csv`);
  byId("download-cover").onclick = () => download(cover, "overlapping_members.csv");
}
