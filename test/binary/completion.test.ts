import { expect, test } from "bun:test";
import { dirname } from "node:path";
import { BINARY, Daemon, jobnet } from "../support/binary.ts";
import { atEnd, eventually, folder, network } from "../support/files.ts";
import { inTerminal } from "../support/terminal.ts";

const SALES = network(
  "NIGHTLY",
  ["FETCH", "REPORT"].map((name) => ({ name, dummy: true })),
  { owner: "SALES" },
);

async function offers(line, env = {}) {
  const { status, out, err } = await jobnet(["--as-completer", `jobnet ${line}`], { env });
  expect(err).toBe("");
  return status === 3 ? "files" : (out.match(/^[^\t\n]+/gm) ?? []);
}

test.each([
  ["activat", ["activate", "activation", "activations"]],
  ["help force", ["force-ok"]],
  ["--home x monitor ", ["hold", "release", "clean-up", "accept-clock"]],
  ["--json jcl re", ["regenerate"]],
  ["sysout --f", ["--follow"]],
  ["jcl show --ho", ["--home"]],
  ["status --encoding utf-16", ["utf-16le", "utf-16be"]],
  ["runs --state not", ["not-ok"]],
  ["delete cal", ["calendar"]],
  ["completion ", ["bash", "zsh", "fish"]],
  ["apply ", "files"],
  ["run --set 'A=b c' --now ex", "files"],
  ["serve --tls-key ", "files"],
  ["run --date ", []],
  ["apply one ", []],
  ["nonsense ", []],
  ["activate ", []],
])("after `jobnet %s` comes %j", async (line, expected) => {
  expect(await offers(line)).toEqual(expected);
});

test("addresses come from the daemon that the line names, part by part and within the user's reach", async () => {
  const daemon = await Daemon.start(SALES, { ...SALES, name: "WEEKLY" }, { ...SALES, owner: "HR" });
  await daemon.cli("activate", "SALES/NIGHTLY", "--wait");
  const ask = (line, env) => offers(`--home=${daemon.home} ${line}`, env);
  expect(await ask("activate ")).toEqual(["HR/", "SALES/"]);
  expect(await ask("activate SALES/")).toEqual(["SALES/NIGHTLY", "SALES/WEEKLY"]);
  expect(await ask("activate SALES/NIGHTLY/")).toEqual([]);
  expect(await ask("why sales/n")).toEqual(["sales/NIGHTLY/"]);
  expect(await ask("hold SALES/NIGHTLY/")).toEqual(["SALES/NIGHTLY/last", "SALES/NIGHTLY/1"]);
  expect(await ask("why SALES/NIGHTLY/last/r")).toEqual(["SALES/NIGHTLY/last/REPORT"]);
  expect(await ask("why SALES/GONE/1/")).toEqual([]);
  expect(await ask("activate ", { JOBNET_TOKEN: await daemon.addUser("ann", { owner: "HR" }) })).toEqual(["HR/"]);
});

test("a server's answer that is no name is not offered, and one that never answers is given up", async () => {
  const networks = [{ owner: "$(touch x)" }, { owner: "FINE" }];
  const fetch = ({ url }) => (url.includes("SLOW") ? new Promise(() => {}) : Response.json({ networks }));
  const server = Bun.serve({ hostname: "127.0.0.1", port: 0, fetch });
  atEnd(() => void server.stop(true));
  const env = { JOBNET_URL: server.url.href, JOBNET_TOKEN: "any" };
  expect(await offers("activate ", env)).toEqual(["FINE/"]);
  expect(await offers("activate SLOW", env)).toEqual([]);
});

const SHELLS = {
  bash: ["--norc", 'eval "$(jobnet completion bash)"'],
  zsh: ["-f", 'autoload compinit; compinit -u -D; eval "$(jobnet completion zsh)"'],
  fish: ["--no-config", "jobnet completion fish | source"],
};

for (const [name, [option, setup]] of Object.entries(SHELLS)) {
  test.skipIf(!Bun.which(name))(`the Tab key completes commands, addresses and files in ${name}`, async () => {
    const daemon = await Daemon.start(SALES);
    const cwd = folder({ "my batch.yaml": JSON.stringify(SALES) });
    const env = { PATH: `${dirname(BINARY)}:${process.env.PATH}`, TERM: "vt100", JOBNET_HOME: daemon.home };
    const { child, screen } = inTerminal([option], cwd, env, name);
    const type = (keys, answer) => {
      child.terminal.write(`${keys}\n`);
      return eventually(() => answer.test(screen()), 15_000).catch(screen);
    };
    expect(await type(`${setup}; printf '%sdy\\n' rea`, /ready/)).toBe(true);
    expect(await type("jobnet chec\tmy\t", /1 definition checked/)).toBe(true);
    expect(await type("jobnet activate S\tN\t--wai\t--json", /"state": "ok"/)).toBe(true);
  });
}
