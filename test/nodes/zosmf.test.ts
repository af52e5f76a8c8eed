import { beforeEach, describe, expect, test } from "bun:test";
import { readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { NodeDown } from "../../src/nodes/driver.ts";
import { Logon } from "../../src/nodes/logon.ts";
import { ZosmfDriver } from "../../src/nodes/zosmf/zosmf-driver.ts";
import { certificate } from "../support/certificate.ts";
import { atEnd, folder } from "../support/files.ts";
import { cutOff, ZosStandIn } from "../support/zosmf.ts";
import { report } from "../support/zosmf-answers.ts";

const WAIT = "//S1 EXEC PGM=WAIT";
let zos, driver;
let keys = 0;

function standIn(options) {
  const server = new ZosStandIn(options);
  atEnd(() => server.stop());
  return server;
}

function driverFor(definition = {}, access = {}) {
  const { url, user, password } = zos;
  const made = new ZosmfDriver(
    { definition: { type: "zosmf", url, ...definition }, user, password, ...access },
    new Logon(join(folder(), "rejected")),
  );
  atEnd(() => made.close());
  return made;
}

const launchOf = (steps, card = "//PAY#1 JOB") => ({
  folder: "pay/1",
  key: `k${keys++}`,
  script: `${card}\n${steps}\n`,
});
const standing = async (attempt) => (await driver.status([attempt]))[0];
const failure = (call) =>
  call.then(
    () => undefined,
    (error) => error,
  );

async function submit(steps, card) {
  const launch = launchOf(steps, card);
  return { launch, ...(await driver.submit(launch)) };
}

async function expectDown(call, isUnsent, message = "") {
  const error = await failure(call);
  expect(error).toBeInstanceOf(NodeDown);
  expect(error).toMatchObject({ isUnsent, message: expect.stringContaining(message) });
}

async function expectError(call, message) {
  const error = await failure(call);
  expect(error?.message).toContain(message);
  expect(error).not.toBeInstanceOf(NodeDown);
}

function answerPuts(answer) {
  zos.intercept = ({ method }) => method === "PUT" && answer();
}

beforeEach(() => {
  zos = standIn();
  driver = driverFor();
});

describe("logging on", () => {
  test.each([{ password: undefined }, { user: undefined }, { problem: "no file" }])(
    "%o sends nothing",
    async (access) => {
      driver = driverFor({}, access);
      const attempt = { launch: launchOf(WAIT), id: "A/JOB00001" };
      await expectDown(driver.probe(), true, "a logon is needed");
      await expectDown(driver.submit(attempt.launch), true, "a logon is needed");
      await expectDown(driver.status([attempt]), true, "a logon is needed");
      await expectDown(driver.files.facts("A.B"), true, "a logon is needed");
      expect(zos.requests).toEqual([]);
    },
  );

  test("a wrong password is sent once, even by calls at the same time", async () => {
    driver = driverFor({}, { password: "wrong" });
    await Promise.all([1, 2, 3, 4].map(() => expectDown(driver.submit(launchOf(WAIT)), true, "not sent again")));
    await expectDown(driver.probe(), true, "not sent again");
    expect(zos.rejectedLogons).toBe(1);
  });

  test("a password that stops working is not sent again", async () => {
    await driver.probe();
    zos.password = "changed";
    await expectDown(driver.submit(launchOf(WAIT)), true, "rejected the password of BATCH1");
    await expectDown(driver.submit(launchOf(WAIT)), true, "rejected the password of BATCH1");
    expect(zos.rejectedLogons).toBe(1);
  });

  test("a password that the server repeats is masked", async () => {
    answerPuts(() => report(400, 6, 1, `bad ${zos.password}`));
    expect(await driver.submit(launchOf(WAIT))).toEqual({ refused: "bad ***" });
  });

  test("a redirect is not followed", async () => {
    const other = standIn();
    answerPuts(() => Response.redirect(`${other.url}/zosmf/restjobs/jobs`, 307));
    await expectDown(driver.submit(launchOf(WAIT)), false, "307");
    expect(other.requests).toEqual([]);
  });

  test.skipIf(!Bun.which("openssl"))("the server's certificate is checked against the caFile", async () => {
    const [right, other] = [certificate("IP:127.0.0.1"), certificate("DNS:other.test")];
    zos = standIn({ tls: other.tls });
    await expectDown(driverFor({ caFile: other.caFile }).submit(launchOf(WAIT)), true, "ALTNAME");
    zos = standIn({ tls: right.tls });
    await expectDown(driverFor().submit(launchOf(WAIT)), true, "certificate");
    await expectDown(driverFor({ caFile: other.caFile }).probe(), true, "certificate");
    await expectDown(driverFor({ caFile: join(folder(), "none") }).probe(), true, "caFile cannot be read");
    expect(zos.requests).toEqual([]);
    const windows = Buffer.from(`\ufeff${readFileSync(right.caFile, "utf8").replaceAll("\n", "\r\n")}`, "utf16le");
    await driverFor({ caFile: join(folder({ "ca.pem": windows }), "ca.pem") }).probe();
    expect(await driverFor({ caFile: right.caFile }).submit(launchOf(WAIT))).toMatchObject({ id: "PAY#1/JOB00001" });
    await expectDown(driverFor().probe(), true, "certificate");
  });
});

describe("submitting", () => {
  test("JCL without a JOB statement is refused in z/OSMF's words", async () => {
    expect((await submit(WAIT, "//* none")).refused).toBe("The input does not start with a JOB statement");
  });

  test("a second job is refused, unless it is in-stream data", async () => {
    expect((await submit(`${WAIT}\n//B JOB\n${WAIT}`)).refused).toContain("several JOB statements");
    expect((await submit(`${WAIT}\n//IN DD DATA\n//B JOB\n/*`)).id).toBe("PAY#1/JOB00001");
  });

  test("a refused connection is unsent, and the node comes back with its jobs", async () => {
    const attempt = await submit(WAIT);
    await zos.stop();
    await expectDown(driver.submit(launchOf(WAIT)), true, "does not answer");
    zos.start();
    expect((await standing(attempt)).state).toBe("running");
  });

  test.each([
    ["an error report with 500", false, () => report(500, 7, 0, "trouble")],
    ["a gateway's 504", false, () => new Response("late", { status: 504 })],
    ["a gateway's 408", false, () => new Response("late", { status: 408 })],
    ["a garbled answer", false, () => new Response("{", { status: 201 })],
    ["an answer without an id", false, () => Response.json({}, { status: 201 })],
    ["an oversized answer", false, () => new Response(" ".repeat(9 * 2 ** 20))],
    ["the 404 of a server that is starting", true, () => new Response("no such context", { status: 404 })],
    ["a 429", true, () => report(429, 6, 0, "busy")],
  ])("%s is no refusal; unsent: %p", async (_, isUnsent, answer) => {
    answerPuts(answer);
    await expectDown(driver.submit(launchOf(WAIT)), isUnsent);
  });

  test.each(["", " USER=OTHER"])("a job whose answer was lost is found by its launch%s", async (user) => {
    await submit(WAIT);
    const launch = launchOf(WAIT, `//B JOB${user}`);
    zos.loseNextAnswer = true;
    await expectDown(driver.submit(launch), false);
    expect(await standing({ launch })).toMatchObject({ state: "running", id: "B/JOB00002" });
    expect(await standing({ launch: { ...launch, folder: "pay/2" } })).toEqual({ state: "absent" });
    expect(zos.jobs).toHaveLength(2);
  });

  test("a dropped submission is in doubt, and then absent", async () => {
    const launch = launchOf(WAIT);
    zos.dropNextSubmit = true;
    await expectDown(driver.submit(launch), false);
    expect(await standing({ launch })).toEqual({ state: "absent" });
  });

  test("under JES3 a submission in doubt cannot be found", async () => {
    zos.isJes3 = true;
    const attempt = await submit(WAIT);
    expect((await standing(attempt)).state).toBe("running");
    expect(await standing({ launch: attempt.launch })).toEqual({ state: "absent" });
  });

  test("a submission is not repeated when a connection closes without a word", async () => {
    let submissions = 0;
    const data = (socket, bytes) => {
      if (String(bytes).startsWith("GET")) return void socket.write("HTTP/1.1 200 OK\r\nContent-Length: 2\r\n\r\n[]");
      if (String(bytes).startsWith("PUT")) submissions++;
      socket.end();
    };
    const server = Bun.listen({ hostname: "127.0.0.1", port: 0, socket: { data } });
    atEnd(() => server.stop(true));
    await expectDown(driverFor({ url: `http://127.0.0.1:${server.port}` }).submit(launchOf(WAIT)), false);
    expect(submissions).toBe(1);
  });

  test("closing ends a submission that hangs, in doubt", async () => {
    answerPuts(() => {
      driver.close();
      return Response.json({});
    });
    await expectDown(driver.submit(launchOf(WAIT)), false);
  });
});

describe("status", () => {
  test("one request serves for all jobs that have not ended", async () => {
    const attempts = [await submit(WAIT), await submit(WAIT, "//B JOB TYPRUN=HOLD")];
    zos.requests.length = 0;
    expect(await driver.status(attempts)).toMatchObject([
      { state: "running", id: "PAY#1/JOB00001" },
      { state: "queued", id: "B/JOB00002", note: "Job is held" },
    ]);
    expect(zos.requests).toHaveLength(1);
  });

  test("an exit has the highest code and every step", async () => {
    const procedure = "//P PROC\n//IN EXEC PGM=RC,PARM='8'\n// PEND";
    const attempt = await submit(`${procedure}\n//S1 EXEC P\n//S2 EXEC PGM=RC,COND=(4,LT)\n// EXEC PGM=IEFBR14`);
    Object.assign(zos.jobs[0], { retcode: "CC 0000", endedAt: new Date(Date.now() - 3_600_000) });
    const { outcome, endedAgoMs } = await standing(attempt);
    const steps = [{ name: "S1.IN", code: 8 }, { name: "S2" }, { name: "3", code: 0 }];
    expect(outcome).toEqual({ kind: "exited", exitCode: 8, cpuMs: 0, steps });
    expect(Math.round(endedAgoMs / 60_000)).toBe(60);
  });

  test.each([
    ["//S1 EXEC PGM=IEFBR14\n//S2 EXEC PGM=ABEND,PARM='S0C4'", undefined, "abend", "ABEND S0C4 in step S2"],
    ["//S1 EXEC PGM=ABEND,PARM='U0100'", undefined, "abend", "ABEND U0100 in step S1"],
    ["//S1 EXCE PGM=RC", undefined, "jcl-error", "JCL ERROR"],
    [WAIT, "//A JOB CLASS=A,\n//  USER=NOBODY", "security", "SEC ERROR: the job failed a security check"],
  ])("%j fails", async (steps, card, cause, reason) => {
    expect((await standing(await submit(steps, card))).outcome).toEqual({ kind: "failed", cause, reason });
  });

  test.each(["CANCELED", "CONV ABEND", "CONV ERROR", "SYS FAIL", "CC 00X0"])("%p is a failure", async (retcode) => {
    const attempt = await submit("//S1 EXEC PGM=IEFBR14");
    zos.jobs[0].retcode = retcode;
    const reason = expect.stringContaining(retcode);
    expect((await standing(attempt)).outcome).toEqual({ kind: "failed", reason });
  });

  test("a job's code does not hide a step's abend", async () => {
    const attempt = await submit("//S1 EXEC PGM=ABEND,PARM='S0C7'");
    zos.jobs[0].retcode = "CC 0000";
    expect((await standing(attempt)).outcome.reason).toBe("ABEND S0C7 in step S1");
  });

  test("a job beyond the end of the list, or of another owner, is found", async () => {
    await submit(WAIT);
    zos.jobs.push(...Array(1000).fill(zos.jobs[0]));
    const attempts = [await submit(WAIT), await submit(WAIT, "//B JOB USER=OTHER")];
    expect(await driver.status(attempts)).toMatchObject([{ state: "running" }, { state: "running" }]);
  });

  test("a job that cannot be read is not absent, and does not hide the others", async () => {
    const attempts = [await submit(WAIT, "//B JOB USER=OTHER"), await submit("//S1 EXEC PGM=IEFBR14")];
    zos.intercept = ({ path }) => path.includes("/B/") && report(400, 6, 4, "not allowed");
    const note = expect.stringContaining("not allowed");
    expect(await driver.status(attempts)).toMatchObject([{ state: "unclear", note }, { state: "ended" }]);
  });

  test("the job that inherits an id is not reported, cancelled or copied", async () => {
    const attempt = await submit(WAIT);
    zos.purge();
    expect(await standing(attempt)).toEqual({ state: "absent" });
    zos.nextJobNumber = 1;
    expect((await submit(WAIT)).id).toBe(attempt.id);
    const spool = folder();
    await driver.cancel(attempt, true);
    await driver.fetchOutput(attempt, join(spool, "out"));
    expect([await standing(attempt), zos.jobs[1].status, readdirSync(spool)]).toEqual([
      { state: "absent" },
      "ACTIVE",
      [],
    ]);
  });
});

describe("cancelling", () => {
  test("ends a running job, and a held one known only by its launch", async () => {
    const attempts = [await submit(WAIT), { launch: (await submit(WAIT, "//B JOB TYPRUN=HOLD")).launch }];
    for (const attempt of [...attempts, ...attempts]) await driver.cancel(attempt, false);
    const reasons = (await driver.status(attempts)).map(({ outcome }) => outcome.reason);
    expect(reasons).toEqual(["ABEND S222 in step S1", "CANCELED: the job was cancelled"]);
  });

  test("says so when JES declines", async () => {
    const attempt = await submit(WAIT);
    answerPuts(() => Response.json({ status: "8", message: "not authorised" }));
    await expectDown(driver.cancel(attempt, false), false, "not authorised");
  });
});

describe("output", () => {
  test("has every spool file under a heading, and follows the job", async () => {
    const attempt = await submit(`//S0 EXEC PGM=ECHO,PARM='one'\n${WAIT}\n//S2 EXEC PGM=ECHO,PARM='twö'`);
    const target = join(folder(), "run", "out");
    await driver.fetchOutput(attempt, target);
    expect(readFileSync(target, "utf8")).toMatch(/^--- JES2 JESMSGLG ---\n.*--- S0 SYSPRINT ---\none\n$/s);
    zos.release();
    await driver.fetchOutput(attempt, target);
    expect(readFileSync(target, "utf8")).toEndWith("one\n--- S2 SYSPRINT ---\ntwö\n");
  });

  test("a spool file that cannot be read costs that file only, and a purged job leaves the copy as it is", async () => {
    const attempt = await submit("//S1 EXEC PGM=ECHO,PARM='kept'");
    const target = join(folder(), "out");
    zos.intercept = ({ path }) => path.endsWith("/3/records") && cutOff();
    expect(await driver.fetchOutput(attempt, target)).toContain("JESJCL cannot be read");
    const copy = readFileSync(target, "utf8");
    expect(copy).toEndWith("kept\n");
    zos.purge();
    expect(await driver.fetchOutput(attempt, target)).toContain("purged");
    expect([readdirSync(dirname(target)), readFileSync(target, "utf8")]).toEqual([["out"], copy]);
  });
});

describe("a site's own ways", () => {
  test("a job is followed by its name and id when an exit has changed its correlator", async () => {
    const attempt = await submit(WAIT);
    zos.jobs[0].correlator = zos.jobs[0].correlator.replace(/:.*/, ":SITE");
    expect((await standing(attempt)).state).toBe("running");
  });

  test("a job without a completion code is unclear, unless it is being stopped", async () => {
    const attempt = await submit("//S1 EXEC PGM=IEFBR14");
    zos.jobs[0].retcode = null;
    expect(await driver.status([attempt, { ...attempt, isStopping: true }])).toMatchObject([
      { state: "unclear" },
      { state: "ended", outcome: { kind: "lost", isUnseen: true } },
    ]);
  });

  test("a base path goes before each request", async () => {
    await failure(driverFor({ url: `${zos.url}/gateway/v1/` }).probe());
    expect(zos.requests[0].path).toStartWith("/gateway/v1/zosmf/");
  });

  test("the code page is named for JCL, spool and files, and a character that it lacks is refused", async () => {
    driver = driverFor({ codePage: "cp1141" });
    await driver.fetchOutput(await submit(WAIT), join(folder(), "out"));
    const upload = (text) => driver.files.upload(join(folder({ text }), "text"), "/u/a");
    await upload("5 €\n");
    await expectError(upload("ok\nŁ\n"), "line 2: the node's code page, IBM-1141, lacks");
    const named = zos.requests.flatMap(({ headers, query }) => [
      headers.get("X-IBM-Intrdr-File-Encoding"),
      query.get("fileEncoding") && `spool ${query.get("fileEncoding")}`,
      headers.get("X-IBM-Data-Type"),
    ]);
    expect(named).toEqual(expect.arrayContaining(["IBM-1141", "spool IBM-1141", "text;fileEncoding=IBM-1141"]));
  });
});

describe("files", () => {
  const source = (content) => join(folder({ file: content }), "file");

  beforeEach(() => {
    zos.dataSets.set("PAY.IN.TODAY", "one\n").set("PAY.#JCL(A$1)", "two\n");
    zos.unixFiles.set("/u/a b#?%+.txt", "three\n");
  });

  test.each([
    ["pay.in.today", "one\n"],
    ["Pay.#jcl(a$1)", "two\n"],
    ["/u/a b#?%+.txt", "three\n"],
  ])("%s is found, read and replaced", async (path, text) => {
    const target = source("");
    expect(await driver.files.facts(path)).toBeDefined();
    expect(await driver.files.download(path, target, { maxBytes: text.length })).toBe(true);
    expect(readFileSync(target, "utf8")).toBe(text);
    await driver.files.upload(source("größer\n"), path);
    await driver.files.download(path, target, {});
    expect([readFileSync(target, "utf8"), zos.unixFiles.size]).toEqual(["größer\n", 1]);
  });

  test.each(["PAY.IN", "PAY.#JCL(A)", "NO.SUCH(A)", "/u/none"])("%s does not exist", async (path) => {
    expect(await driver.files.facts(path)).toBeUndefined();
    expect(await driver.files.download(path, source(""), {})).toBe(false);
  });

  test("a UNIX file has a size and a time", async () => {
    zos.unixTimes.set("/u/a b#?%+.txt", new Date(1e12));
    expect(await driver.files.facts("/u/a b#?%+.txt")).toEqual({ sizeBytes: 6, modifiedAtMs: 1e12 });
  });

  test.each([
    "PAY.*",
    "A.B(M%)",
    "A..B",
    "A.NINELONGX",
    "A.B(+1)",
    "",
    "/u/../../x",
    "/u/",
    `${"ABCDEFGH.".repeat(5)}A`,
  ])("%j is not a name", async (path) => {
    await expectError(driver.files.facts(path), "is not");
    expect(zos.requests).toEqual([]);
  });

  test("a file that is too large or protected is an error, and the target stays", async () => {
    const target = source("old");
    await expectError(driver.files.download("PAY.IN.TODAY", target, { maxBytes: 3 }), "more than 3 bytes");
    zos.intercept = ({ path }) => path.endsWith("TODAY") && report(500, 4, 0, "not authorised");
    await expectError(driver.files.download("PAY.IN.TODAY", target, {}), "PAY.IN.TODAY: not authorised");
    expect(readFileSync(target, "utf8")).toBe("old");
  });

  test("text in Latin-1 arrives as UTF-8", async () => {
    const headers = { "Content-Type": "text/plain; charset=ISO-8859-1" };
    zos.intercept = ({ path }) => path.endsWith("TODAY") && new Response(Buffer.from("¬ö", "latin1"), { headers });
    const target = source("");
    await driver.files.download("PAY.IN.TODAY", target, {});
    expect(readFileSync(target, "utf8")).toBe("¬ö");
  });

  test.each([
    ["NO.SUCH", "a", "allocate it first"],
    ["PAY.#JCL", "a", "name a member"],
    ["PAY.IN.TODAY(A)", "a", "not partitioned"],
    ["PAY.IN.TODAY", `a\n${"x".repeat(81)}`, "line 2 is longer than the 80"],
    ["/u/x", "a\0", "only text"],
    ["/u/x", "5 €", "only text"],
    ["/u/x", Buffer.from([0xff]), "only text"],
  ])("an upload to %s that cannot work writes nothing (%#)", async (path, content, message) => {
    await expectError(driver.files.upload(source(content), path), message);
    expect(zos.requests.filter(({ method }) => method !== "GET")).toEqual([]);
  });

  test("an upload that fails leaves no draft", async () => {
    zos.intercept = ({ path }) => path.endsWith("/u/x") && report(500, 8, 0, "no permission");
    await expectError(driver.files.upload(source("a"), "/u/x"), "no permission");
    expect(zos.unixFiles.size).toBe(1);
  });
});

describe("operator commands", () => {
  const never = new AbortController().signal;

  test.each([0, 2])("a response that comes after %d looks is returned", async (delay) => {
    zos.responseDelay = delay;
    const lines = await driverFor({ console: "ops#1" }).operatorCommand("D NET,APPLS", never);
    expect(lines).toEqual(zos.responses.get("D NET,APPLS"));
    expect(zos.commands).toEqual([{ console: "OPS#1", command: "D NET,APPLS" }]);
  });

  test("the wait for a response ends with the signal", async () => {
    const time = new AbortController();
    zos.responses.set("S TASK", []);
    zos.intercept = ({ path }) => path.includes("/defcn/solmsgs/") && time.abort();
    expect(await driver.operatorCommand("S TASK", time.signal)).toEqual([]);
  });

  test("a command whose response cannot be collected does not count as unsent", async () => {
    zos.intercept = ({ path }) => path.includes("/solmsgs/") && report(400, 6, 0, "gone");
    await expectDown(driver.operatorCommand("D T", never), false, "was issued");
  });

  test("a refused command is no fault of the node", async () => {
    await expectError(driver.operatorCommand("D".repeat(127), never), "1 to 126 characters");
  });
});
