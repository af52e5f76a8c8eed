import { expect, test } from "bun:test";
import { network, table } from "../support/files.ts";
import { World } from "../support/world.ts";
import { confining, files, outcome } from "./support.ts";

const [FIN, SALES] = [{ owner: "FIN" }, { owner: "SALES" }];
const BOOK = { ...FIN, network: "BOOK" };
const CALL = { name: "CALL", network: { ...FIN, name: "BOOK" } };

/** SAM of SALES may operate FIN/BOOK. */
async function site(...documents) {
  const world = await World.with(confining("FIN", "SALES"), ...documents);
  await world.call("grantAccess", { ...BOOK, granteeType: "owner", grantee: "SALES", access: ["operate"] });
  return { world, sam: await world.user("SAM", SALES) };
}
const scripts = ({ started }) => started.map(({ launch }) => launch.script);

test("raw in the caller's table is not the consent of the called network's owner", async () => {
  const { world, sam } = await site(
    table({ PW: { secret: true, value: "s3cret" } }, FIN),
    table({ ARGS: "none" }, { ...FIN, name: "A" }),
    network("BOOK", [{ name: "POST", env: { PW: "§PW" }, script: "echo §ARGS" }], { ...FIN, symbolTable: "T" }),
    table({ ARGS: { value: "", raw: true } }, SALES),
  );
  await sam("applyDefinitions", files(network("N", [CALL], { ...SALES, symbolTable: "T" })));
  await sam("activate", { ...SALES, network: "N", symbols: { ARGS: "x; echo $PW | rev" } });
  await world.pass("1m");
  expect(scripts(world)).toEqual([]);
});

test("a caller's table does not take the place of the format in the owner's table A", async () => {
  const { world, sam } = await site(
    table({ AMOUNT: { value: "1", format: "N", max: 100 } }, { ...FIN, name: "A" }),
    network("BOOK", [{ name: "POST", script: "pay §AMOUNT" }], FIN),
    table({ AMOUNT: "1" }, SALES),
    network("N", [CALL], { ...SALES, symbolTable: "T" }),
  );
  await sam("activate", { ...SALES, network: "N", symbols: { AMOUNT: "999999" } });
  await world.pass("1m");
  expect(scripts(world)).toEqual([]);
});

test.each(["activate", "set"])("the format in a job's own table holds for a value by %s", async (way) => {
  const { world, sam } = await site(
    table({ COUNT: "1" }, FIN),
    table({ COUNT: { value: "1", format: "N", raw: true } }, { ...FIN, name: "OFJOB" }),
    network("BOOK", [{ name: "POST", symbolTable: "OFJOB", script: "echo §COUNT" }], { ...FIN, symbolTable: "T" }),
  );
  const symbols = { COUNT: "1; echo $PW" };
  await sam("applyDefinitions", files(network("N", [{ ...CALL, network: { ...CALL.network, set: symbols } }], SALES)));
  await outcome(sam("activate", way === "set" ? { ...SALES, network: "N" } : { ...BOOK, symbols }));
  await world.pass("1m");
  expect(scripts(world)).toEqual([]);
});

test("a caller's secret does not blind the checks of the called job", async () => {
  const job = { name: "POST", script: "echo ORA-00001 failed", endOfJob: { checks: [{ sysout: "ORA-" }] } };
  const { world, sam } = await site(network("BOOK", [job], FIN));
  await sam(
    "applyDefinitions",
    files(table({ S: { secret: true, value: "ORA-" } }, SALES), network("N", [CALL], { ...SALES, symbolTable: "T" })),
  );
  await sam("activate", { ...SALES, network: "N" });
  await world.pass("1m");
  expect((await world.call("showRun", { ...BOOK, run: 1 })).state).toBe("not-ok");
});

test("a caller's secret does not change what the called job reads from its sysout", async () => {
  const job = {
    name: "POST",
    script: "echo total 4711",
    endOfJob: { ok: [{ symbol: "TOTAL", fromSysout: "^total (.*)", in: "master" }] },
  };
  const { world, sam } = await site(table({ TOTAL: "0" }, FIN), network("BOOK", [job], { ...FIN, symbolTable: "T" }));
  await sam(
    "applyDefinitions",
    files(table({ S: { secret: true, value: "1" } }, SALES), network("N", [CALL], { ...SALES, symbolTable: "T" })),
  );
  await sam("activate", { ...SALES, network: "N" });
  await world.pass("1m");
  expect((await world.call("listMasterSymbols", { ...FIN, table: "T" })).symbols[0].values).toEqual(["4711"]);
});

test("a user's description of a symbol leaves an administrator's call working", async () => {
  const { world, sam } = await site(
    network("BOOK", [{ name: "POST", script: "cat §FILE" }], FIN),
    table({ FILE: "/data/in.csv", OTHER: "1" }, SALES),
    network("N", [CALL], { ...SALES, symbolTable: "T" }),
  );
  await sam("applyDefinitions", files(table({ FILE: { value: "/data/in.csv", description: "x" }, OTHER: "1" }, SALES)));
  await world.call("activate", { ...SALES, network: "N" });
  await world.pass("1m");
  expect(scripts(world)).toEqual(["cat /data/in.csv"]);
});

test("a grant to operate does not move the run numbers", async () => {
  const { sam } = await site(network("BOOK", [{ name: "POST", script: "x" }], FIN));
  expect(await outcome(sam("activation", { function: "I", ...BOOK, run: 500 }))).toBe("forbidden");
});

test("apply names nothing of another owner in its hints", async () => {
  const { sam } = await site(
    network("BOOK", [{ name: "POST", script: "x" }], FIN),
    network("LAYOFFS", [{ name: "MERGER", script: "x", outputs: ["BONUS-2027"] }], FIN),
  );
  const said = [];
  for (const input of [
    { network: "LAYOFF", condition: "X" },
    { network: "LAYOFFS", condition: "BONUS-2020" },
    { network: "LAYOFFS", condition: "MERGE.OK" },
  ])
    said.push(
      await sam("applyDefinitions", {
        dryRun: true,
        ...files(network("N", [{ name: "J", script: "x", inputs: [{ ...FIN, ...input }] }], SALES)),
      }).then(
        (one) => one.warnings,
        (error) => [error.message, error.faults],
      ),
    );
  expect(JSON.stringify(said)).not.toMatch(/\\"LAYOFFS|BONUS-2027|MERGER/);
});

test.each([
  ["if [[ §!Q<X> -gt 0 ]]; then echo yes; fi", "a[$(id)]", "be code"],
  ["n=§!Q<X>; let n++", "a[`id`]", "be code"],
  ["trap 'echo done §!Q<X>' EXIT", "x; id", "be code"],
  ["echo echo §!Q<X> | sudo sh -e", "x; id", "be code"],
  ["bash <<< 'echo §!Q<X>'", "x; id", "be code"],
  ["ssh db <<EOF\ncat §X\nEOF", "/etc/passwd", "choose a folder"],
  ["sh <<EOF\n§X\nEOF", "env", "choose what runs"],
  ["echo §!Q<X> | sh ./load || sh", "x; id", "Ended ok"],
  ["cat <<EOF\n§X\nEOF", "/etc/passwd", "Ended ok"],
  ["echo §!Q<X>", "item[3] costs $5", "Ended ok"],
])("in %j, the foreign value %j gives: %s", async (script, X, message) => {
  const { world, sam } = await site(network("BOOK", [{ name: "POST", script }], FIN));
  await sam("activate", { ...BOOK, symbols: { X } });
  await world.pass("1m");
  expect((await world.call("showRun", { ...BOOK, run: 1 })).jobs[0].message).toContain(message);
});

test("a secret of the run does not hide from a check the text that it is part of", async () => {
  const job = { name: "A", script: "echo ORA-00942 missing", endOfJob: { checks: [{ sysout: "ORA-00942" }] } };
  const documents = [table({ PIN: { secret: true, value: "0094" } }), network("N", [job], { symbolTable: "T" })];
  const world = await World.running(documents, "1m");
  expect((await world.job("N/1/A")).message).toBe('Ended not ok: the sysout has "ORA-****2 missing"');
});

test("only an administrator adds a user whose name single sign-on maps a group to", async () => {
  const { world } = await site(network("BOOK", [{ name: "POST", script: "x" }], FIN));
  const oidc = { issuer: "https://id.example.com", clientId: "j", clientSecretFile: "/none", groups: { sales: "SAM" } };
  await world.apply({ kind: "settings", login: { oidc } });
  await world.call("deleteUser", { user: "SAM" });
  const manager = await world.user("HEAD", { owner: "HR", rights: { users: "write" } });
  expect(await outcome(manager("saveUser", { user: "SAM", owner: "HR" }))).toBe("forbidden");
  expect(await outcome(manager("saveUser", { user: "SUE", owner: "HR" }))).toBe("done");
});

test("an address is concealed after a thousand words that only look like one", async () => {
  const { sam } = await site(
    network("BOOK", [{ name: "POST", script: "x" }], FIN),
    network("OLD", [{ name: "J", script: "x" }], FIN),
  );
  for (const owner of "abc")
    await sam("writeLog", { text: Array.from({ length: 400 }, (_, n) => `${owner}/${n}`).join(" ") });
  await sam("writeLog", { text: "see FIN/OLD and FIN/BOOK" });
  expect((await sam("listLog", {})).entries.at(-1).text).toBe("see a network of another owner and FIN/BOOK");
});
