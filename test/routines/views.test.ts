import { expect, test } from "bun:test";
import { existsSync, readdirSync, readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { atEnd, folder, routine } from "../support/files.ts";
import { World } from "../support/world.ts";

const EVALUATOR = routine("eval", "console.log(await p.path.reduce((part, key) => part[key], api)(...p.parameters));");

async function withGrant(grant) {
  const world = await World.with(EVALUATOR, { kind: "settings", grants: [{ owner: "DEFAULT", ...grant }] });
  const as =
    (owner) =>
    async (name, ...parameters) => {
      const { output, failure } = await world.call("testRoutine", {
        name: "eval",
        owner,
        parameters: { path: name.split("."), parameters },
      });
      return failure ?? output[0];
    };
  return { world, call: as("DEFAULT"), other: as("OTHER") };
}

const REFUSED = expect.stringContaining("is not granted to owner");

test("within a grant a routine reads, lists, writes and copies", async () => {
  const root = folder({ "in/a.csv": Buffer.from("größe\r\n", "latin1"), "out/.keep": "" });
  const { call } = await withGrant({ read: join(root, "in"), write: join(root, "out"), processes: true });
  const at = (path) => join(root, path);
  expect(await call("files.read", at("in/a.csv"))).toBe("größe\n");
  expect(JSON.parse(await call("files.list", at("in")))).toMatchObject([{ name: "a.csv", type: "file", size: 7 }]);
  expect([JSON.parse(await call("files.stat", at("in/a.csv"))).size, await call("files.stat", at("in/none"))]).toEqual([
    7,
    "null",
  ]);
  await call("files.write", at("out/b"), "one\n");
  await call("files.write", at("out/b"), "two\n", { append: true });
  await call("files.copy", at("out/b"), at("out/c"));
  expect([readFileSync(at("out/c"), "utf8"), readdirSync(at("out")).sort()]).toEqual([
    "one\ntwo\n",
    [".keep", "b", "c"],
  ]);
  expect(JSON.parse(await call("disk.space", at("out"))).totalBytes).toBeGreaterThan(0);
  expect(await call("processes.list")).toContain('"pid":1,');
  expect(await call("files.write", at("in/b"), "x")).toEqual(REFUSED);
});

test("without a grant a routine may only ask whether a file exists", async () => {
  const root = folder({ a: "x" });
  const { other } = await withGrant({ write: root, hosts: "127.0.0.1", processes: true });
  const path = join(root, "a");
  expect(await other("files.exists", path)).toBe("false");
  for (const call of [
    ["files.stat", path],
    ["files.read", path],
    ["files.list", root],
    ["files.write", path, ""],
    ["files.copy", path, path],
    ["disk.space", root],
    ["processes.list"],
  ]) {
    expect(await other(...call)).toEqual(REFUSED);
  }
});

test("neither .., a link, nor a name that merely begins alike leads out of a grant", async () => {
  const root = folder({ "in/sub/.keep": "", "in-private/key": "secret" });
  const at = (path) => `${root}/${path}`;
  symlinkSync(at("in-private"), at("in/door"));
  symlinkSync(at("in-private/key"), at("in/key"));
  symlinkSync(at("in-private/new"), at("in/dangling"));
  const { call } = await withGrant({ write: at("in") });
  for (const path of ["in-private/key", "in/sub/../../in-private/key", "in/door/key", "in/key"]) {
    expect([
      await call("files.read", at(path)),
      await call("files.copy", at(path), at("in/copy")),
      await call("files.write", at(path), "x"),
    ]).toEqual([REFUSED, REFUSED, REFUSED]);
  }
  expect([
    await call("files.write", at("in/dangling"), "x", { append: true }),
    existsSync(at("in-private/new")),
  ]).toEqual([REFUSED, false]);
});

test("the home is closed under any grant, also through a link", async () => {
  const root = folder();
  const { world, call } = await withGrant({ write: [root, "/tmp"] });
  symlinkSync(join(world.home, "jobnet.db"), join(root, "there"));
  symlinkSync(join(world.home, "absent"), join(root, "absent"));
  for (const [name, path] of [
    ["files.read", join(world.home, "jobnet.db")],
    ["files.exists", join(root, "there")],
    ["files.exists", join(root, "absent")],
  ]) {
    expect(await call(name, path)).toContain("may not look into jobnet's home");
  }
});

test("a request goes only to a granted host and port, and so does its redirect", async () => {
  const serve = (fetch) => {
    const server = Bun.serve({ hostname: "127.0.0.1", port: 0, fetch });
    atEnd(() => server.stop(true));
    return server;
  };
  let closedHits = 0;
  const closed = serve(() => new Response(String(++closedHits)));
  const second = serve((request) => new Response(`token ${request.headers.get("x-token")}`));
  const first = serve(async (request) => {
    const to = { "/out": closed.url.href, "/on": second.url.href }[new URL(request.url).pathname];
    if (request.url.endsWith("/big")) return new Response("x".repeat(5_000_000));
    return to
      ? Response.redirect(to, 302)
      : new Response(`${request.method} ${await request.text()} ${request.headers.get("x-token")}`);
  });
  const { call, other } = await withGrant({ hosts: [first.url.host, second.url.host] });
  const post = (path) =>
    call("http.request", { url: first.url.origin + path, method: "POST", body: "hi", headers: { "X-Token": "t" } });
  expect([JSON.parse(await post("/")).body, JSON.parse(await post("/on")).body]).toEqual(["POST hi t", "token null"]);
  expect([
    await post("/out"),
    await call("http.request", closed.url.href),
    await other("http.request", first.url.href),
    closedHits,
  ]).toEqual([REFUSED, REFUSED, REFUSED, 0]);
  expect(await post("/big")).toContain("larger than the 4 MiB");
});
