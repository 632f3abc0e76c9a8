// A lookup over several base directories, names and extensions, as a template engine does it for
// includes: each one goes on from the last file found, and then tries the bases in order.
//
//   node examples/find_templates.mjs
import { findIn } from "@x/up";
import { path } from "@x/up/path";

function createLookup(bases, extensions) {
  let last;
  return async (...names) => {
    const found = await findIn(last ? [last.parent, ...bases] : bases, names, { extensions });
    if (found) last = path(found);
    return found;
  };
}

const templates = path(import.meta.url).withName("templates");
const lookUp = createLookup([templates.join("site"), templates.join("theme")], [".md", ".txt"]);

for (const names of [["blog/draft", "blog/post"], ["byline"], ["footer"], ["byline"]]) {
  console.log(`${names.join(" or ")}: ${path(await lookUp(...names)).relativeTo(templates)}`);
}
