// The driver and the stand-in could share a misreading of IBM's documentation. Zowe's SDK is known to work with the
// real z/OSMF, so what it can do with the stand-in is no such misreading.
import { afterAll, beforeEach, expect, test } from "bun:test";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { atEnd } from "../support/files.ts";
import { ZosStandIn } from "../support/zosmf.ts";

const home = mkdtempSync(join(tmpdir(), "jobnet-test-"));
process.env.ZOWE_CLI_HOME = home;
afterAll(() => rmSync(home, { recursive: true }));

const { Session } = await import("@zowe/imperative");
const { ZosmfRestClient } = await import("@zowe/core-for-zowe-sdk");
const { CancelJobs, GetJobs, SubmitJobs } = await import("@zowe/zos-jobs-for-zowe-sdk");
const { Delete, Get, List, Upload, Utilities } = await import("@zowe/zos-files-for-zowe-sdk");
const { CollectCommand, IssueCommand } = await import("@zowe/zos-console-for-zowe-sdk");

let zos, session;

function sessionWith(password) {
  const { hostname, port } = new URL(zos.url);
  const proxy = { no_proxy: [hostname] };
  return new Session({
    protocol: "http",
    hostname,
    port: Number(port),
    type: "basic",
    user: zos.user,
    password,
    proxy,
  });
}

beforeEach(() => {
  zos = new ZosStandIn();
  atEnd(() => zos.stop());
  session = sessionWith(zos.password);
});

test("Zowe submits a job, and reads its status and spool files", async () => {
  const job = await SubmitJobs.submitJcl(
    session,
    "//PAY#1 JOB\n//S1 EXEC PGM=ECHO,PARM='hi'\n//S2 EXEC PGM=RC,PARM='4'",
  );
  expect(job).toMatchObject({ jobname: "PAY#1", jobid: "JOB00001", status: "INPUT", retcode: null });
  expect(await GetJobs.getStatusForJob(session, job)).toMatchObject({ status: "OUTPUT", retcode: "CC 0004" });
  const files = await GetJobs.getSpoolFilesForJob(session, job);
  expect(files.map((file) => file.ddname)).toEqual(["JESMSGLG", "JESJCL", "SYSPRINT"]);
  expect(await GetJobs.getSpoolContent(session, files[2])).toBe("hi\n");
});

test("Zowe lists jobs by owner, name and id, up to a number", async () => {
  for (const card of ["A JOB", "B JOB", "C JOB USER=OTHER"])
    await SubmitJobs.submitJcl(session, `//${card}\n// EXEC PGM=WAIT`);
  const names = async (query) => (await GetJobs.getJobsCommon(session, query)).map((job) => job.jobname).join("");
  expect(await names({})).toBe("AB");
  expect(await names({ owner: "*" })).toBe("ABC");
  expect(await names({ owner: "*", prefix: "C*" })).toBe("C");
  expect(await names({ maxJobs: 1 })).toBe("A");
  expect((await GetJobs.getJob(session, "JOB00003")).owner).toBe("OTHER");
});

test("Zowe's plain client tags a job, finds it by the tag, and reads its steps", async () => {
  const headers = [{ "Content-Type": "text/plain" }, { "X-IBM-User-Correlator": "TAG1" }];
  await ZosmfRestClient.putExpectJSON(session, "/zosmf/restjobs/jobs", headers, "//A JOB\n//S1 EXEC PGM=IEFBR14");
  const get = (rest) => ZosmfRestClient.getExpectJSON(session, `/zosmf/restjobs/jobs${rest}`);
  expect(await get("?user-correlator=TAG1")).toMatchObject([{ jobname: "A" }]);
  expect(await get("?user-correlator=TAG2")).toEqual([]);
  expect((await get("/A/JOB00001?step-data=Y"))["step-data"]).toMatchObject([{ completion: "CC 0000" }]);
});

test("Zowe cancels a job", async () => {
  const job = await SubmitJobs.submitJcl(session, "//A JOB\n//S1 EXEC PGM=WAIT");
  expect(await CancelJobs.cancelJobForJob(session, job, "2.0")).toMatchObject({ status: "0", jobid: job.jobid });
  expect((await GetJobs.getStatusForJob(session, job)).retcode).toBe("ABEND S222");
});

test("Zowe understands the errors", async () => {
  const failure = (request) =>
    request.then(
      () => "none",
      (error) => `${error.errorCode} ${error.message}`,
    );
  expect(await failure(SubmitJobs.submitJcl(session, "//S1 EXEC PGM=RC"))).toMatch(/^400 .*JOB statement/s);
  expect(await failure(GetJobs.getStatus(session, "A", "JOB00009"))).toMatch(/^400 .*No job found/s);
  expect(await failure(GetJobs.getJobs(sessionWith("wrong")))).toStartWith("401");
});

test("Zowe lists, reads and writes data sets and members", async () => {
  zos.dataSets.set("PAY.IN", "one\n").set("PAY.IN.OLD", "").set("PAY.INDEX", "").set("PAY.JCL(A#1)", "two\n");
  const { apiResponse } = await List.dataSet(session, "PAY.IN", { attributes: true });
  expect(apiResponse.items).toMatchObject([{ dsname: "PAY.IN", dsorg: "PS", lrecl: "80" }, { dsname: "PAY.IN.OLD" }]);
  await Upload.bufferToDataSet(session, Buffer.from("three\n"), "PAY.JCL(B)");
  expect((await List.allMembers(session, "PAY.JCL", { pattern: "B" })).apiResponse.items).toEqual([{ member: "B" }]);
  const texts = await Promise.all(["PAY.IN", "PAY.JCL(A#1)", "PAY.JCL(B)"].map((name) => Get.dataSet(session, name)));
  expect(texts.join("")).toBe("one\ntwo\nthree\n");
});

test("Zowe writes, moves, lists, reads and deletes UNIX files", async () => {
  await Upload.bufferToUssFile(session, "/u/pay/draft", Buffer.from("one\n"));
  await Utilities.renameUSSFile(session, "/u/pay/draft", "/u/pay/a b");
  expect((await List.fileList(session, "/u/pay/a b")).apiResponse.items).toMatchObject([{ size: 4 }]);
  expect(String(await Get.USSFile(session, "/u/pay/a b"))).toBe("one\n");
  await Delete.ussFile(session, "/u/pay/a b");
  expect(zos.unixFiles.size).toBe(0);
});

test("Zowe issues commands, and collects a late response by its key", async () => {
  expect((await IssueCommand.issueSimple(session, "D T")).commandResponse).toStartWith("IEE136I");
  zos.responseDelay = 1;
  const issued = await IssueCommand.issue(session, { command: "D NET,APPLS", consoleName: "OPS1" });
  expect(issued.commandResponse).toBe("");
  const late = await CollectCommand.collect(session, {
    commandResponseKey: issued.lastResponseKey,
    consoleName: "OPS1",
  });
  expect(late.commandResponse).toContain("\nIST314I END");
});
