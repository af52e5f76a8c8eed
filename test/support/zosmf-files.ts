import { fits, noRoute, plainText, report } from "./zosmf-answers.ts";

const LRECL = 80;
const done = (status = 204) => new Response(null, { status });

function listing(all, { headers }) {
  const items = all.slice(0, Number(headers.get("X-IBM-Max-Items") ?? 1000) || undefined);
  const more = items.length < all.length && { moreRows: true };
  return Response.json({ items, returnedRows: items.length, ...more, JSONversion: 1 });
}

/** /zosmf/restfiles/ds. Every data set is FB 80; it is partitioned if it has a member. */
export function serveDataSets(dataSets, request, rest) {
  const { method, query, headers, body } = request;
  const keys = [...dataSets.keys()].sort();
  const names = [...new Set(keys.map((key) => key.split("(")[0]))].sort();
  const membersOf = (name) =>
    keys.filter((key) => key.startsWith(`${name}(`)).map((key) => key.slice(name.length + 1, -1));

  if (rest === "") {
    const level = query.get("dslevel");
    if (method !== "GET" || !level) return noRoute(request);
    const attributes = (name) => ({ dsorg: membersOf(name).length > 0 ? "PO" : "PS", recfm: "FB", lrecl: `${LRECL}` });
    const items = names
      .filter((name) => fits(name, level) || fits(name, `${level}.*`))
      .map((dsname) => ({ dsname, ...(headers.get("X-IBM-Attributes") === "base" && attributes(dsname)) }));
    return listing(items, request);
  }

  const [, key, list] = /^\/(.*?)(\/MEMBER)?$/.exec(rest.toUpperCase());
  const [name, member] = key.split(/[()]/);
  if (!names.includes(name)) return report(list ? 404 : 500, 4, 0, `${name} is not in the catalog`);
  const isPartitioned = membersOf(name).length > 0;
  if (isPartitioned !== Boolean(member || list)) return report(500, 4, 0, `${key} cannot be opened in this way`);
  if (list) {
    const members = membersOf(name).filter((one) => fits(one, query.get("pattern") ?? "*"));
    return listing(
      members.map((one) => ({ member: one })),
      request,
    );
  }
  const existed = dataSets.has(key);
  if (method === "GET") return existed ? plainText(dataSets.get(key)) : report(404, 6, 0, "Member not found");
  if (method !== "PUT") return noRoute(request);
  const records = body.split("\n");
  dataSets.set(key, records.map((record) => record.slice(0, LRECL)).join("\n"));
  if (records.some((record) => record.length > LRECL)) return report(500, 6, 0, "A record was truncated");
  return done(existed ? 204 : 201);
}

/** /zosmf/restfiles/fs. Every directory exists, and none is listed. */
export function serveUnixFiles({ unixFiles, unixTimes }, request, rest) {
  const { method, query, headers, body } = request;
  const path = rest || query.get("path");
  const existed = unixFiles.has(path);
  const write = (text) => {
    unixFiles.set(path, text);
    unixTimes.set(path, new Date());
  };

  if (method === "PUT" && headers.get("Content-Type")?.startsWith("application/json")) {
    const { request: verb, from, overwrite = true } = JSON.parse(body);
    if (verb === "chtag") return Response.json({ stdout: [`- untagged    T=off ${path}`] });
    if (verb !== "move") return noRoute(request);
    if (!unixFiles.has(from)) return report(404, 1, 8, `${from} does not exist`);
    if (existed && !overwrite) return report(400, 1, 19, `${path} exists`);
    write(unixFiles.get(from));
    unixFiles.delete(from);
    return done(200);
  }
  if (method === "PUT") {
    write(body);
    return done(existed ? 204 : 201);
  }
  if (!existed) return report(404, 1, 8, `${path} does not exist`);
  if (method === "DELETE") {
    unixFiles.delete(path);
    return done();
  }
  if (rest) return plainText(unixFiles.get(path));
  const mtime = unixTimes.getOrInsert(path, new Date()).toISOString().slice(0, 19);
  return listing([{ name: path, mode: "-rw-r--r--", size: unixFiles.get(path).length, mtime }], request);
}
