import { expect, test } from "bun:test";
import { readFileSync } from "node:fs";
import { connect } from "node:net";
import { MAX_REQUEST_BYTES } from "../../src/http/app.ts";
import { MAX_CONNECTIONS } from "../../src/http/listen.ts";
import { atEnd, eventually, network } from "../support/files.ts";
import { noting, Subject } from "./support.ts";

const MIB = 1024 * 1024;
const PIECE = Buffer.alloc(MIB, " ");
const CHUNK = Buffer.concat([Buffer.from(`${MIB.toString(16)}\r\n`), PIECE, Buffer.from("\r\n")]);
const CHUNKED = "Transfer-Encoding: chunked";
const NETWORK = network("N", [noting("A"), noting("B", "", { after: "A" })]);

const peakMib = (daemon) => Number(/VmHWM:\s+(\d+)/.exec(readFileSync(`/proc/${daemon.pid}/status`, "utf8"))[1]) / 1024;
const post = (daemon, path, ...headers) =>
  [`POST ${path} HTTP/1.1`, `Host: ${new URL(daemon.url).host}`, `Origin: ${daemon.url}`, ...headers, "", ""].join(
    "\r\n",
  );

/** Sends the parts until the daemon answers. `answer` is its status, or "closed". */
async function send(daemon, ...parts) {
  const socket = connect(Number(new URL(daemon.url).port), "127.0.0.1");
  atEnd(() => socket.destroy());
  let isOver = false;
  const answer = new Promise((resolve) => {
    socket.once("data", (data) => resolve(Number(data.toString().split(" ")[1])));
    for (const event of ["error", "close"]) socket.on(event, () => resolve("closed"));
  }).finally(() => {
    isOver = true;
  });
  for (const part of parts) if (!isOver) await Promise.race([answer, new Promise((sent) => socket.write(part, sent))]);
  return { answer };
}

const answerTo = async (...words) => (await send(...words)).answer;

async function expectAtWork(daemon) {
  const { run } = await daemon.activate();
  expect(await daemon.results(`N/${run}`)).toEqual(["A ok 1 0", "B ok 1 0"]);
  expect(daemon.lines()).toHaveLength(2 * run);
}

test("garbage and huge headers are refused", async () => {
  const daemon = await new Subject().serve(NETWORK);
  for (const request of [
    Buffer.from(Array.from({ length: 5000 }, (_, n) => (n * 167) % 256)),
    "GET / HTTP/9.9\r\n\r\n",
    `GET /${"a".repeat(MIB)} HTTP/1.1\r\nHost: x\r\n\r\n`,
    post(daemon, "/api/v1/login", `X-Large: ${"a".repeat(MIB)}`),
    post(daemon, "/api/v1/login", ...Array.from({ length: 5000 }, (_, n) => `X-${n}: a`)),
    post(daemon, "/api/v1/login", "Content-Length: -1"),
    `${post(daemon, "/api/v1/login", CHUNKED)}zz\r\n`,
  ]) {
    expect(await answerTo(daemon, request)).toBeOneOf([400, 414, 431, 505, "closed"]);
  }
  for (const path of ["/%", "/api/v1/runs/%E0%A4/%00/1", "/healthz?%"]) {
    const request = `GET ${path} HTTP/1.1\r\nHost: x\r\nAuthorization: Bearer ${daemon.token}\r\n\r\n`;
    expect(await answerTo(daemon, request)).toBeLessThan(500);
  }
  await expectAtWork(daemon);
});

test("without a token, large bodies are refused and not kept", async () => {
  const daemon = await new Subject().serve(NETWORK);
  const before = peakMib(daemon);
  const paths = ["/api/v1/definitions", "/api/v1/login", "/login", "/command", "/nowhere"];
  const answers = await Promise.all(
    [...paths, ...paths, ...paths].flatMap((path) => [
      answerTo(daemon, post(daemon, path, CHUNKED), ...Array(30).fill(CHUNK), "0\r\n\r\n"),
      answerTo(daemon, post(daemon, path, `Content-Length: ${30 * MIB}`), ...Array(30).fill(PIECE)),
    ]),
  );
  for (const answer of answers) expect(answer).toBeOneOf([303, 401, 404, 413, "closed"]);
  expect(peakMib(daemon) - before).toBeLessThan(50);
  await expectAtWork(daemon);
});

test("with a token, a body that is too large or too deep is refused", async () => {
  const daemon = await new Subject().serve(NETWORK);
  const head = (header) => post(daemon, "/api/v1/definitions", `Authorization: Bearer ${daemon.token}`, header);
  const before = peakMib(daemon);
  expect(await answerTo(daemon, head(`Content-Length: ${MAX_REQUEST_BYTES + 1}`))).toBe(413);
  expect(await answerTo(daemon, head(CHUNKED), ...Array(500).fill(CHUNK), "0\r\n\r\n")).toBeOneOf([413, "closed"]);
  for (const [open, close, depth] of [
    ["[", "]", 8 * MIB],
    ['{"a":', "}", 100_000],
  ]) {
    const body = `{"files":${open.repeat(depth)}1${close.repeat(depth)}}`;
    const response = await daemon.request("/definitions", { method: "POST", body });
    expect([response.status, (await response.json()).error.message]).toEqual([400, expect.stringContaining("nested")]);
  }
  const wide = await daemon.request("/definitions", { method: "POST", body: `{"files":[${"1,".repeat(100_000)}1]}` });
  expect((await wide.json()).error.message).toContain("more than 100000 values");
  expect(peakMib(daemon) - before).toBeLessThan((4 * MAX_REQUEST_BYTES) / MIB);
  expect(
    (await daemon.request("/log", { method: "POST", body: JSON.stringify({ text: '\\"[{'.repeat(200) }) })).status,
  ).toBe(200);
  await expectAtWork(daemon);
});

test("half-sent requests hold up neither jobs nor the daemon's stop, and do nothing", async () => {
  const daemon = await new Subject().serve(NETWORK);
  const activation = post(
    daemon,
    "/api/v1/networks/DEFAULT/N/runs",
    `Authorization: Bearer ${daemon.token}`,
    "Content-Length: 9",
  );
  const halves = ["GET /hea", activation.slice(0, -4), `${activation}{}`, `${post(daemon, "/login", CHUNKED)}5\r\nab`];
  await Promise.all(Array.from({ length: 400 }, (_, n) => send(daemon, halves[n % halves.length])));
  await expectAtWork(daemon);
  expect((await daemon.stop()).status).toBe(0);
  expect(daemon.rows("SELECT run FROM runs")).toEqual([[1]]);
});

test("50 clients that activate at once get 50 runs, and each job runs once", async () => {
  const jobs = ["A", "B"].map((name) => ({ name, script: `echo $JOBNET_RUN ${name} >> ran` }));
  const daemon = await new Subject().serve(network("N", [jobs[0], { ...jobs[1], after: "A" }]));
  const numbers = Array.from({ length: 50 }, (_, n) => n + 1);
  const runs = await Promise.all(numbers.map(() => daemon.activate()));
  expect(runs.map(({ run }) => run).sort((a, b) => a - b)).toEqual(numbers);
  for (const run of numbers) expect(await daemon.results(`N/${run}`)).toEqual(["A ok 1 0", "B ok 1 0"]);
  expect(daemon.lines().sort()).toEqual(numbers.flatMap((run) => [`${run} A`, `${run} B`]).sort());
});

test("connections have a cap, at which the home's own commands get through", async () => {
  const daemon = await new Subject().serve(NETWORK);
  for (const note of ["endpoint", "local-endpoint"]) {
    const { port } = new URL(readFileSync(`${daemon.home}/${note}`, "utf8"));
    const open = new Set();
    for (let count = 0; count < MAX_CONNECTIONS + 20; count++) {
      const socket = connect(Number(port), "127.0.0.1").resume();
      atEnd(() => socket.destroy());
      open.add(socket.on("error", () => {}).on("close", () => open.delete(socket)));
      await new Promise((resolve) => socket.once("connect", resolve));
    }
    await eventually(() => open.size <= MAX_CONNECTIONS);
    expect((await daemon.cli("status")).status).toBe(0);
  }
});
