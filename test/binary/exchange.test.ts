import { expect, test } from "bun:test";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { Daemon, jobnet } from "../support/binary.ts";
import { folder, network, yaml } from "../support/files.ts";
import { randomDefinitions } from "../support/random-definitions.ts";

const importing = (daemon, content, words = [], cwd = folder()) => {
  writeFileSync(join(cwd, "in.txt"), content);
  return jobnet(["import", "in.txt", "--home", daemon.home, ...words], { cwd });
};
const exported = async (daemon, ...words) => (await daemon.cli("export", ...words)).out;

test.each([0, 1, 2].map((step) => Number(process.env.SEED ?? 1) + step))(
  "export, import and export give the same text in both formats (seed %d)",
  async (seed) => {
    const source = await Daemon.start(...randomDefinitions(seed));
    for (const format of ["yaml", "eor"]) {
      const [text, target] = [await exported(source, "--format", format), await Daemon.start()];
      expect(await importing(target, text)).toMatchObject({ status: 0 });
      expect(await exported(target, "--format", format)).toBe(text);
      expect([text.includes("open-sesame"), text.includes("PW")]).toEqual([false, true]);
    }
  },
);

const SAMPLE = `OBJECT=NETWORK-MASTER OWNER=FIN NETWORK=N LAST-RUN=41 GRANT=HR
 SHDESC=Schließt § den Tag
END-OBJECT
OBJECT=JOB-MASTER OWNER=FIN NETWORK=N JOB=A
 JCL="echo [a]"
 EST=25:00
END-OBJECT
OBJECT=JOB-MASTER OWNER=FIN NETWORK=N JOB=B AFTER=A JCL=true
END-OBJECT
`;

test("a rejected job is saved with its error, holds its network, and goes in once it is mended", async () => {
  const [daemon, cwd] = [await Daemon.start(), folder()];
  expect(await importing(daemon, SAMPLE, [], cwd)).toMatchObject({
    status: 2,
    err: expect.stringContaining("in.txt:6: "),
    out: expect.stringMatching(/Held FIN\/N.*2 added, 1 rejected/s),
  });
  const reject = readFileSync(join(cwd, "ERR-0001"), "utf8");
  expect(reject).toMatch(
    /^\* Rejected with 1 error and 0 warnings\n\* Imported by admin at .*\n\* ERROR: .*\n EST=25:00\n/s,
  );
  expect((await daemon.cli("activate", "FIN/N", "--json")).json).toMatchObject({ run: 42, state: "held" });

  expect((await importing(daemon, reject.replace("EST=25:00", ""))).status).toBe(0);
  await daemon.cli("release", "FIN/N");
  expect((await daemon.cli("activate", "FIN/N", "--wait", "--json")).json).toMatchObject({
    state: "ok",
    jobs: [{ name: "B" }, { name: "A" }],
  });
  expect((await daemon.api("/definitions/network")).definitions).toMatchObject([{ description: "Schließt § den Tag" }]);
  expect((await daemon.api("/grants")).grants).toMatchObject([{ grantee: "HR", access: ["read"] }]);
  expect((await daemon.api("/log?code=JNT1007")).entries.map(({ text }) => text.split(": ")[1])).toEqual([
    "added",
    "rejected",
    "added",
    "added",
  ]);
});

const iconv = (text, to) => Bun.spawnSync(["iconv", "-f", "UTF-8", "-t", to], { stdin: Buffer.from(text) }).stdout;
const SAVINGS = [
  [(text) => `\uFEFF${text}`],
  [(text) => text.replaceAll("\n", "\r\n")],
  [(text) => text.replaceAll("\n", " \t\n")],
  [(text) => text.trimEnd()],
  [(text) => iconv(text, "UTF-16")],
  [(text) => iconv(text, "UTF-16BE")],
  [(text) => iconv(text, "WINDOWS-1252")],
  [(text) => iconv(text, "IBM037"), "--encoding", "037"],
  [(text) => iconv(text, "IBM1047"), "--encoding", "1047"],
];

test("however an export or a crontab is saved, it gives the same result", async () => {
  const daemon = await Daemon.start();
  const [clean, crontab] = [SAMPLE.replace("25:00", "220000"), "MAILTO=\n# Büro\n5 4 * * * echo [§]\n"];
  const results = async (save, words) => {
    expect((await importing(daemon, save(clean), words)).status).toBe(0);
    const text = await exported(daemon);
    expect((await importing(daemon, clean, ["--mode", "delete"])).status).toBe(0);
    return [
      text,
      await importing(daemon, save(crontab), ["--crontab", ...words]).then(({ status, out }) => [status, out]),
    ];
  };
  const expected = await results(String, []);
  expect(expected).toEqual([expect.stringContaining("Schließt §"), [0, expect.stringContaining("Büro")]]);
  for (const [save, ...words] of SAVINGS) expect(await results(save, words)).toEqual(expected);
});

test("a dry run shows what apply and prune would do; history brings a definition back", async () => {
  const one = (name, script, owner = "FIN") => network(name, [{ name: "A", script }], { owner });
  const daemon = await Daemon.start(one("N", "echo old"), one("GONE", "true"), one("THEIRS", "true", "HR"));
  const path = join(folder({ "n.yaml": yaml(one("N", "echo new")) }), "n.yaml");
  const before = await exported(daemon);
  expect((await daemon.cli("apply", path, "--dry-run", "--prune")).out).toMatch(
    /\n- +script: echo old\n\+ +script: echo new\n.*FIN\/N +changed\nnetwork +FIN\/GONE +deleted\n$/s,
  );
  expect(await exported(daemon)).toBe(before);

  await daemon.cli("apply", path, "--prune");
  expect((await daemon.api("/networks")).networks.map((listed) => listed.network)).toEqual(["N", "THEIRS"]);
  for (const name of ["N", "GONE"]) {
    const { revisions } = (await daemon.cli("history", "network", `FIN/${name}`, "--json")).json;
    expect(revisions).toMatchObject([{ user: "admin", deleted: name === "GONE" }, { deleted: false }]);
    expect((await daemon.cli("history", "network", `FIN/${name}`, String(revisions[0].id))).out).toMatch(
      /\n- +script: /,
    );
    await daemon.cli("revert", "network", `FIN/${name}`, String(revisions[1].id));
  }
  expect(await exported(daemon)).toBe(before);
});

test("files with versions are checked and run without a daemon", async () => {
  const one = (script, more) => network("N", [{ name: "A", script }], more);
  const cwd = folder({ "n.yaml": yaml(one("echo plain"), one("echo §GONE", { version: "next" })) });
  expect(await jobnet(["check", "n.yaml", "--jcl"], { cwd })).toMatchObject({
    status: 2,
    err: expect.stringMatching(/^DEFAULT\/N@next\/A: .*GONE/),
  });
  expect(
    (await jobnet(["run", "n.yaml", "--network-version", "next", "--set", "GONE=here", "--sysout"], { cwd })).out,
  ).toContain("here");
});

test("applying an export keeps the secrets that it leaves out", async () => {
  const secret = { kind: "symbols", name: "T", symbols: { PW: { secret: true, value: "open-sesame" } } };
  const daemon = await Daemon.start(secret);
  await daemon.apply(await exported(daemon));
  expect((await daemon.api("/symbols/DEFAULT/T")).symbols).toMatchObject([{ hasValue: true }]);
});

test("a crontab with a faulty entry says that the others are printed", async () => {
  const cwd = folder({ crontab: "61 * * * * bad\n@daily good\n" });
  const { status, out, err } = await jobnet(["import", "--crontab", "crontab"], { cwd });
  expect([status, out, err]).toEqual([
    2,
    expect.stringContaining("good"),
    expect.stringContaining("the other entries"),
  ]);
});
