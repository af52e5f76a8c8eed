import { expect, test } from "bun:test";
import { describeFailure } from "../../src/sandbox/sandbox.ts";
import { WorkerSandbox } from "../../src/sandbox/worker-sandbox.ts";
import { atEnd } from "../support/files.ts";

function open() {
  const sandbox = new WorkerSandbox();
  atEnd(() => sandbox.close());
  return async (source, { file = "r.js", api, timeoutMs = 20_000 } = {}) => {
    const result = await sandbox.call({
      module: { file, source },
      argument: { n: 2 },
      caps: { timeoutMs, memoryMb: 32 },
      api,
    });
    return "failure" in result ? describeFailure(result.failure) : result;
  };
}

const body = (code) => `export default async function (p, api) {\n${code}\n}`;

test("a routine gets its parameters and API, and its result and output come back", async () => {
  const api = { "math.double": async (n) => n * 2 };
  const result = await open()(body("console.log('n is', p); return { rc: await api.math.double(p.n) };"), { api });
  expect(result).toEqual({ value: { rc: 4 }, output: ['n is {"n":2}'] });
});

test.each([
  ["an endless loop", "for (;;) {}", "time cap of 300ms", 300],
  ["an endless loop that catches", "for (;;) try { for (;;) {} } catch {}", "time cap of 300ms", 300],
  ["endless promises", "for (;;) await null;", "time cap of 300ms", 300],
  ["a runaway regular expression", "/(a+)+$/.test('a'.repeat(60) + 'b');", "time cap of 300ms", 300],
  ["a promise that never settles", "await new Promise(() => {});", "can never settle"],
  ["a hog of large strings", "const a = []; for (;;) a.push('x'.repeat(1e6) + a.length);", "memory cap of 32 MB"],
  ["a hog of small objects", "const a = []; for (;;) a.push({ a: [a.length] });", "memory cap of 32 MB"],
  ["endless recursion", "const f = () => f() + 1; f();", "stack cap"],
  ["deeply nested JSON", "JSON.parse('['.repeat(1e6));", "stack cap"],
])("%s fails that call with the cap's name, and the next call works", async (_, code, cap, timeoutMs = 20_000) => {
  const call = open();
  expect(await call(body(code), { timeoutMs })).toContain(cap);
  expect(await call(body("return 1;"))).toMatchObject({ value: 1 });
});

test("other calls go on while one loops", async () => {
  const call = open();
  const first = await Promise.race([call(body("for (;;) {}")), call(body("return 'quick';"))]);
  expect(first.value).toBe("quick");
});

test("errors name file and line, in TypeScript too", async () => {
  const call = open();
  const typed =
    "interface P {\n  n: number;\n}\n\nexport default function (p: P): void {\n  throw new Error('no ' + p.n);\n}";
  expect(await call(typed, { file: "r.ts" })).toBe("r.ts:6: no 2");
  expect(await call("\n\nlet x: = 1;", { file: "r.ts" })).toStartWith("r.ts:3: SyntaxError");
  expect(await call("\nlet = = 1;")).toStartWith("r.js:2: SyntaxError");
  expect(await call(body("\nawait api.f();"), { api: { f: () => Promise.reject(new Error("refused")) } })).toBe(
    "r.js:3: api.f: refused",
  );
  expect(await call(body("throw 'text';"))).toBe("r.js: text");
  expect(await call("export const x = 1;")).toContain("no default export");
});

test("a routine finds nothing of the host, nor of an earlier call", async () => {
  const call = open();
  await call(body("globalThis.left = 1; Object.prototype.polluted = 1;"));
  const probe =
    "return [typeof process, typeof Bun, typeof require, typeof fetch, typeof left, typeof {}.polluted, api.f.constructor('return typeof process')()];";
  const { value } = await call(body(probe.replace("api.f.constructor('return typeof process')()", "await $&")), {
    api: { f() {} },
  });
  expect(new Set(value)).toEqual(new Set(["undefined"]));
  expect(await call(`import fs from "node:fs";\n${body("return fs;")}`)).toContain("node:fs");
});

test("output is capped", async () => {
  const { output } = await open()(body("for (let i = 0; i < 500; i++) console.log('x'.repeat(5000));"));
  expect([output.length, output[0].length, output.at(-1)]).toEqual([101, 1000, "(output past 100 lines is left out)"]);
});

test("a check compiles a module without running any of it", async () => {
  const sandbox = new WorkerSandbox();
  atEnd(() => sandbox.close());
  const check = (source) => sandbox.check({ file: "r.js", source }, { timeoutMs: 20_000, memoryMb: 32 });
  expect(await check("export default (p) => { return; }")).toBeUndefined();
  expect(await check("throw new Error('ran');")).toBeUndefined();
  expect(await check("\nlet = = 1;")).toMatchObject({ line: 2 });
});
