import { Database } from "bun:sqlite";
import { expect, test } from "bun:test";
import { existsSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import Ajv from "ajv/dist/2020";
import { Daemon, jobnet, ROOT, spawnJobnet } from "../support/binary.ts";
import { atEnd, eventually, folder, linesOf, network } from "../support/files.ts";

const WAIT_FOR_GO = "until [ -e go ]; do sleep 0.02; done";

test("a second daemon on the home is refused, and the first goes on", async () => {
  const daemon = await Daemon.start();
  expect(await daemon.cli("serve", "--port", "0")).toMatchObject({
    status: 1,
    err: expect.stringContaining("EOR2577"),
  });
  expect((await daemon.cli("status")).status).toBe(0);
});

test("every route but the open ones answers 401 without a valid token", async () => {
  const daemon = await Daemon.start();
  expect(statSync(join(daemon.home, "admin.token")).mode & 0o777).toBe(0o600);
  expect((await fetch(`${daemon.url}/healthz`)).status).toBe(200);
  const { paths } = await (await fetch(`${daemon.url}/openapi.json`)).json();
  const guarded = Object.entries(paths).filter(([path]) => path !== "/healthz" && path !== "/api/v1/login");
  expect(guarded.length).toBeGreaterThan(10);
  for (const [path, methods] of guarded) {
    for (const method of Object.keys(methods)) {
      for (const Authorization of ["", "Bearer", `Bearer ${daemon.token}x`, daemon.token]) {
        const response = await fetch(daemon.url + path.replace(/\{\w+\}/g, "1"), {
          method: method.toUpperCase(),
          headers: { Authorization },
        });
        expect(response.status).toBe(401);
      }
    }
  }
});

test("deleting admin.token revokes it at the next start", async () => {
  const daemon = await Daemon.start();
  const old = daemon.token;
  await daemon.stop();
  rmSync(join(daemon.home, "admin.token"));
  await daemon.start();
  const withToken = (JOBNET_TOKEN) => jobnet(["status", "--url", daemon.url], { env: { JOBNET_TOKEN } });
  expect([(await withToken(old)).status, (await withToken(daemon.token)).status]).toEqual([1, 0]);
});

test("the token does not go to a proxy named in the environment", async () => {
  const daemon = await Daemon.start();
  const seen = [];
  const proxy = Bun.serve({
    hostname: "127.0.0.1",
    port: 0,
    fetch: (request) => new Response(String(seen.push(request.url))),
  });
  atEnd(() => proxy.stop(true));
  const { status } = await jobnet(["status", "--home", daemon.home], {
    env: { http_proxy: proxy.url.href, HTTP_PROXY: proxy.url.href },
  });
  expect([status, seen]).toEqual([0, []]);
});

test("answers match /openapi.json, and bad requests get a reason", async () => {
  const daemon = await Daemon.start(network("N", [{ name: "A", script: "true" }]));
  await daemon.api("/networks/default/n/runs", {});
  const run = await daemon.ended("DEFAULT/N/1");
  const { paths } = await (await fetch(`${daemon.url}/openapi.json`)).json();
  const { schema } = paths["/api/v1/runs/{owner}/{network}/{run}"].get.responses[200].content["application/json"];
  expect(new Ajv({ validateFormats: false }).validate(schema, run)).toBe(true);
  for (const [path, body, status, text] of [
    ["/networks/DEFAULT/N/runs", "{", 400, "not JSON"],
    ["/networks/DEFAULT/N/runs", '{"symbol":{}}', 400, 'did you mean "symbols"?'],
    ["/networks/DEFAULT/NN/runs", "", 404, 'did you mean "DEFAULT/N"?'],
    ["/runs/DEFAULT/N/9", undefined, 404, "the last run is 1"],
    ["/runs?limit=-1", undefined, 400, "limit"],
  ]) {
    const response = await daemon.request(path, { method: body === undefined ? "GET" : "POST", body });
    expect([response.status, (await response.json()).error.message]).toEqual([status, expect.stringContaining(text)]);
  }
});

test("the commands take a network from apply to its sysout and log", async () => {
  const daemon = await Daemon.start();
  expect((await daemon.cli("apply", join(ROOT, "examples"))).out).toMatch(/network +SALES\/NIGHTLY +added/);
  const activated = await daemon.cli("activate", "sales/nightly", "--wait", "--json");
  expect([activated.status, activated.json.network, activated.err]).toEqual([
    0,
    "NIGHTLY",
    expect.stringContaining("REPORT: Ended ok"),
  ]);
  expect((await daemon.cli("show", "SALES/NIGHTLY/1", "--json")).json).toEqual(activated.json);
  expect((await daemon.cli("sysout", "SALES/NIGHTLY/last/report")).out).toContain("Control total");
  expect((await daemon.cli("networks")).out).toMatch(/SALES\/NIGHTLY +6 +1 +20/);
  expect((await daemon.cli("runs", "SALES", "--state", "ok")).out).toContain("SALES/NIGHTLY/1");
  expect((await daemon.cli("activations")).out).toContain("SALES/NIGHTLY");
  expect((await daemon.cli("log", "SALES/NIGHTLY/1")).out).toMatch(/admin +EOR1042/);
  const failed = await daemon.cli("activate", "SALES/NIGHTLY", "--set", "DELIVERY=missing.csv", "--wait");
  expect(failed.status).toBe(1);
  expect((await daemon.cli("why", "SALES/NIGHTLY/2/VALIDATE")).out).toContain("job RECEIVE to end ok; it is not ok");
});

test("--wait and --follow see a job through a restart, which SIGTERM makes cleanly", async () => {
  const daemon = await Daemon.start(
    network("N", [{ name: "A", script: `echo one; touch up; ${WAIT_FOR_GO}; echo twö` }]),
  );
  const waiting = daemon.cli("activate", "N", "--wait");
  await eventually(() => existsSync(join(daemon.work, "up")));
  const follower = Bun.spawn([join(ROOT, "dist/jobnet"), "sysout", "N/1/A", "-f", "--home", daemon.home], {
    stderr: "ignore",
  });
  atEnd(() => follower.kill());
  const parts = follower.stdout.values();
  expect(Buffer.from((await parts.next()).value).toString()).toBe("one\n");
  expect([(await daemon.stop()).status, existsSync(join(daemon.home, "endpoint"))]).toEqual([0, false]);
  await daemon.start();
  writeFileSync(join(daemon.work, "go"), "");
  expect([(await waiting).status, Buffer.concat(await Array.fromAsync(parts)).toString()]).toEqual([0, "twö\n"]);
});

test("a cron of seconds runs once for each instant, across a restart", async () => {
  const daemon = await Daemon.start(
    network("N", [{ name: "A", script: "echo $JOBNET_RUN >> runs" }], { schedule: { cron: "*/2 * * * * *" } }),
  );
  const ran = () => linesOf(join(daemon.work, "runs"));
  await eventually(() => ran().length >= 2);
  await daemon.stop("SIGKILL");
  await daemon.start();
  await eventually(() => ran().length >= 4);
  const instants = (await daemon.api("/runs")).runs.map((run) => Date.parse(run.scheduledAt)).reverse();
  const missed = (await daemon.api("/log?code=EOR2931")).entries.length;
  expect(new Set(instants).size).toBe(instants.length);
  expect((instants.at(-1) - instants[0]) / 2000 + 1).toBe(instants.length + missed);
  expect(ran().slice(0, 4)).toEqual(["1", "2", "3", "4"]);
});

test("a newer database stops the daemon and stays as it is", async () => {
  const daemon = await Daemon.start();
  await daemon.stop();
  const file = join(daemon.home, "jobnet.db");
  const database = new Database(file);
  database.run("PRAGMA user_version = 999");
  database.close();
  const before = readFileSync(file);
  expect(await daemon.cli("serve", "--port", "0")).toMatchObject({
    status: 1,
    err: expect.stringContaining("format 999"),
  });
  expect(readFileSync(file).equals(before)).toBe(true);
});

test.skipIf(!Bun.which("systemd-analyze"))("the unit passes systemd-analyze verify and spares the jobs", async () => {
  for (const words of [[], ["--home", '/srv/my "100%" $home']]) {
    const { out } = await jobnet(["systemd-unit", ...words]);
    const verified = Bun.spawnSync([
      "systemd-analyze",
      "verify",
      join(folder({ "jobnet.service": out }), "jobnet.service"),
    ]);
    expect([verified.exitCode, verified.stderr.toString().includes("jobnet.service")]).toEqual([0, false]);
    expect(out).toMatch(/Type=notify[\s\S]*WatchdogSec=[\s\S]*KillMode=process/);
  }
});

test.skipIf(!Bun.which("socat"))("systemd is told of readiness, life and stopping", async () => {
  const [socket, heard] = [join(folder(), "notify"), join(folder(), "heard")];
  const listener = Bun.spawn(["socat", "-u", `UNIX-RECV:${socket}`, `CREATE:${heard}`]);
  atEnd(() => listener.kill());
  await eventually(() => existsSync(socket) && existsSync(heard));
  const { child } = spawnJobnet(["serve", "--port", "0"], { env: { NOTIFY_SOCKET: socket, WATCHDOG_USEC: "100000" } });
  await eventually(() => readFileSync(heard, "utf8").includes("WATCHDOG=1WATCHDOG=1"));
  child.kill("SIGTERM");
  await eventually(() => readFileSync(heard, "utf8").includes("STOPPING=1"));
  expect(readFileSync(heard, "utf8")).toMatch(/^EXTEND_TIMEOUT_USEC=\d{11}\n.*READY=1/s);
});
