// A card for each community, with its members.

// Shows a few items, and more at each press of a button, so that a huge network keeps the page light.
function paged(parent, items, shown, render, start = 0) {
  items.slice(start, shown).forEach(render);
  if (items.length <= shown) return;
  const button = add(parent, "button", `${numeral(items.length - shown)} more…`, { class: "more" });
  button.onclick = () => {
    button.remove();
    paged(parent, items, 4 * shown, render, shown);
    parent.querySelector(":scope > button")?.focus({ preventScroll: true });
  };
}

function listMember(list, vertex, number, memberships) {
  if (!memberships) return add(list, "li", graph.names[vertex]);
  const item = add(list, "li", "", { class: "shared" }), here = memberships.find(([other]) => other === number);
  const others = memberships.filter((each) => each !== here).map(([other, percent]) => `${percent}% in ${other}`);
  add(item, "bdi", graph.names[vertex]);
  add(item, "span", ` ${here[1]}% here, ${others.join(", ")}`, { class: "hint" });
}

function listCards(list, hits, shared) {
  list.replaceChildren();
  paged(list, hits, 24, ({ community, ...hit }) => {
    const card = add(list, "article");
    card.style.borderColor = community.colour;
    add(card, "h3", `${shared ? "Overlapping community" : "Community"} ${community.number}`);
    if (community.isIdle) add(card, "p", "Without edges, and not counted as a group.", { class: "hint" });
    // During a search, markers would bury the names that were found.
    if (!shared && !graph.matches) listMarkers(card, community);
    for (const layer of LAYERS.filter((each) => hit[each].length)) {
      const part = graph.matches ? `${numeral(hit[layer].length)} of ` : "";
      add(card, "p", `${layerNames[layer]}: ${part}${numeral(community[layer].length)}`, { class: "hint" });
      const members = add(card, "ul");
      paged(members, hit[layer], 12, (vertex) => listMember(members, vertex, community.number, shared?.get(vertex)));
    }
  });
}

function listCommunities() {
  const hits = hitsIn(view), total = hits.reduce((sum, { rows, cols }) => sum + rows.length + cols.length, 0);
  const groups = hits.filter(({ community }) => !community.isIdle).length;
  const idle = groups < hits.length ? " or without edges" : "";
  listCards(byId("communities"), hits);
  byId("count").textContent = total
    ? `${counted(total, "name")} in ${counted(groups, "community", "communities")}${idle}, the strongest first.`
    : "No name matches.";
  byId("download").disabled = byId("download-cover").disabled = !total;
  if (cover) listCards(byId("cover"), hitsIn(cover), cover.shared);
}
