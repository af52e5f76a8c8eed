import { expect, test } from "bun:test";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import Ajv from "ajv/dist/2020";
import { parseAllDocuments } from "yaml";
import { definitionsJsonSchema } from "../src/definitions/kinds/json-schema.ts";
import { routes } from "../src/http/routes.ts";
import { ROOT } from "./support/binary.ts";
import { faultsOf } from "./support/faults.ts";
import { folder } from "./support/files.ts";

const read = (path) => readFileSync(join(ROOT, path), "utf8");
const pages = [
  "README.md",
  ...readdirSync(join(ROOT, "docs")).flatMap((name) => (name.endsWith(".md") ? `docs/${name}` : [])),
];
const examplesOf = (page) => [...read(page).matchAll(/```yaml\n([\s\S]*?)```/g)].map(([, text]) => text);
const matchesSchema = new Ajv({ strict: false }).compile(definitionsJsonSchema());

test.each(pages.filter((page) => examplesOf(page).length > 0))("the YAML of %s is valid, for editors too", (page) => {
  // A home has one settings document, so a page's are tried one at a time. The routines that it names are not on the page.
  const settings = examplesOf(page).filter((text) => text.startsWith("kind: settings"));
  const others = examplesOf(page).filter((text) => !settings.includes(text));
  const faults = (settings.length > 0 ? settings.map((one) => [one, ...others]) : [others]).flatMap((texts) =>
    faultsOf(...texts),
  );
  expect(faults.filter((fault) => !/routine \S+ is not defined/.test(fault))).toEqual([]);
  for (const document of examplesOf(page).flatMap((text) => parseAllDocuments(text))) {
    expect(matchesSchema(document.toJS()) || matchesSchema.errors).toBe(true);
  }
});

test("the published JSON Schema is the binary's, and catches a typo", () => {
  expect(JSON.parse(read("docs/definitions.schema.json"))).toEqual(definitionsJsonSchema());
  expect(matchesSchema({ kind: "network", name: "N", jobs: [{ name: "A", scirpt: "x" }] })).toBe(false);
});

test("links lead to files that exist", () => {
  const links = pages.flatMap((page) =>
    [...read(page).matchAll(/\]\(([^)#:]+)(?:#[^)]*)?\)/g)].map(([, target]) => join(dirname(page), target)),
  );
  expect(links.filter((link) => !existsSync(join(ROOT, link)))).toEqual([]);
});

test("the manual names every key of a definition, and every route", () => {
  const manual = pages.map(read).join("\n");
  const keys = new Set();
  JSON.stringify(definitionsJsonSchema(), (key, value) => {
    if (key === "properties") for (const name of Object.keys(value)) keys.add(name);
    return value;
  });
  expect(
    [...keys].filter((key) => !new RegExp(`[\`.]${key.replace("$", "\\$")}[\`:.]|\\b${key}:`).test(manual)),
  ).toEqual([]);
  const short = (path) =>
    path
      .replace("/runs/:owner/:network/:run", "RUN")
      .replace("RUN/jobs/:job", "JOB")
      .replace("/networks/:owner/:network", "NETWORK");
  const lines = Object.values(routes).map(([method, path]) => `\`${method} ${short(path)}\``);
  expect(lines.filter((line) => !read("docs/http-api.md").includes(line))).toEqual([]);
});

test("the tutorial does what it says, pasted into a shell", async () => {
  const script = [...read("docs/tutorial.md").matchAll(/```sh\n([\s\S]*?)```/g)].map(([, text]) => text).join("");
  const env = { PATH: `${join(ROOT, "dist")}:${process.env.PATH}`, TZ: "UTC" };
  const shell = Bun.spawn(["bash", "-ec", `trap 'kill %1 2>/dev/null; wait' EXIT\n${script}`], {
    cwd: folder(),
    env,
    stderr: "pipe",
  });
  const [out, err] = await Promise.all([shell.stdout.text(), shell.stderr.text()]);
  expect(await shell.exited, err).toBe(0);
  expect(out).toMatch(
    /^7 EUR on \d{4}.*job CHECK to end ok; it waits for the file .*^cake,four$.*^7 EUR on.*DEFAULT\/ORDERS\/1\/TOTAL.*no deadline missed.*missed by 1h10m/ms,
  );
});
