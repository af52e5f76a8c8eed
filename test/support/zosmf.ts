import { fits, noRoute, plainText, report } from "./zosmf-answers.ts";
import { serveDataSets, serveUnixFiles } from "./zosmf-files.ts";
import { JesJob } from "./zosmf-jes.ts";

const PHASES = {
  INPUT: { phase: 130, "phase-name": "Job is queued for execution" },
  ACTIVE: { phase: 14, "phase-name": "Job is actively executing" },
  OUTPUT: { phase: 20, "phase-name": "Job is on the hard copy queue" },
};

/** An answer whose connection is cut before its body. */
export const cutOff = () => new Response(new ReadableStream({ pull: (stream) => stream.error() }));

/** A z/OSMF on a loopback port, with a JES that understands a little JCL. It listens from its creation. */
export class ZosStandIn {
  user = "BATCH1";
  password = "pa55-Phrase";
  /** Text by "A.B" or "A.B(MEMBER)", in capitals. */
  dataSets = new Map();
  /** Text, and time of the last change, by path. */
  unixFiles = new Map();
  unixTimes = new Map();
  /** Every job ever accepted, purged ones too. */
  jobs = [];
  /** Every request, as { method, path, query, headers, body }. */
  requests = [];
  /** Every operator command, as { console, command }, and the lines that answer each. */
  commands = [];
  responses = new Map([
    ["D T", ["IEE136I LOCAL: TIME=12.00.00 DATE=2026.001  UTC: TIME=12.00.00 DATE=2026.001"]],
    [
      "D NET,APPLS",
      ["IST350I DISPLAY TYPE = APPL MAJ NODES/NAMES", "IST080I CICSA    ACTIV      TSO      ACTIV", "IST314I END"],
    ],
  ]);
  rejectedLogons = 0;
  nextJobNumber = 1;

  /** The next submission is accepted, and its connection cut. */
  loseNextAnswer = false;
  /** The next submission's connection is cut, and no job comes of it. */
  dropNextSubmit = false;
  /** So many looks at a command's response find nothing yet. */
  responseDelay = 0;
  /** Jobs have no correlator. */
  isJes3 = false;
  /** Sees each authenticated request first; a Response that it returns is the answer. */
  intercept;

  #tls;
  #server;
  #port = 0;
  #pending = new Map();

  /** `tls` is { cert, key }. */
  constructor({ tls } = {}) {
    this.#tls = tls;
    this.start();
  }

  get url() {
    return `${this.#tls ? "https" : "http"}://127.0.0.1:${this.#port}`;
  }

  start() {
    const fetch = (request) => this.#answer(request);
    this.#server ??= Bun.serve({ hostname: "127.0.0.1", port: this.#port, tls: this.#tls, idleTimeout: 0, fetch });
    this.#port = this.#server.port;
  }

  async stop() {
    const server = this.#server;
    this.#server = undefined;
    await server?.stop(true);
  }

  /** Lets held and waiting jobs go on: all, or those with this name or id. A WAIT step ends with `code`. */
  release(which, code = 0) {
    for (const job of this.#named(which)) job.release(code);
  }

  /** Makes JES forget jobs: all, or those with this name or id. */
  purge(which) {
    for (const job of this.#named(which)) job.isPurged = true;
  }

  #named(which) {
    return this.jobs.filter((job) => !job.isPurged && [undefined, job.jobname, job.id].includes(which));
  }

  async #answer(incoming) {
    const { method, headers } = incoming;
    // Zowe sends the # of a name as it is.
    const { pathname, searchParams: query } = new URL(incoming.url.replaceAll("#", "%23"));
    const request = { method, path: decodeURIComponent(pathname), query, headers, body: await incoming.text() };
    this.requests.push(request);
    const [, user, password] =
      /^(.*?):(.*)$/.exec(Buffer.from(headers.get("Authorization")?.slice(6) ?? "", "base64").toString()) ?? [];
    if (user?.toUpperCase() !== this.user || password !== this.password) {
      this.rejectedLogons++;
      return new Response(null, { status: 401, headers: { "WWW-Authenticate": 'Basic realm="zosmf"' } });
    }
    if (!headers.has("X-CSRF-ZOSMF-HEADER")) return new Response("The CSRF header is missing", { status: 403 });
    const intercepted = await this.intercept?.(request);
    if (intercepted instanceof Response) return intercepted;

    const [, service, rest] = /^\/zosmf\/(\w+\/\w+)(.*?)\/?$/.exec(request.path) ?? [];
    if (service === "restjobs/jobs") return this.#serveJobs(request, rest);
    if (service === "restfiles/ds") return serveDataSets(this.dataSets, request, rest);
    if (service === "restfiles/fs") return serveUnixFiles(this, request, rest);
    if (service === "restconsoles/consoles") return this.#serveConsole(request, rest);
    return new Response("Not found", { status: 404 });
  }

  #serveJobs(request, rest) {
    const { method, query, body } = request;
    if (rest === "") return method === "PUT" ? this.#submit(request) : this.#list(query);
    const [, jobname, jobid, files, number] = /^\/([^/]+)\/([^/]+)(\/files(?:\/(\d+)\/records)?)?$/.exec(rest) ?? [];
    if (!jobid) return noRoute(request);
    const [job] = this.#named(`${jobname}/${jobid}`);
    if (!job) return report(400, 6, 10, `No job found for reference: '${jobname}(${jobid})'`);

    if (method === "PUT" && !files && JSON.parse(body).request === "cancel") {
      job.cancel();
      return Response.json({ jobname, jobid, owner: job.owner, "job-correlator": job.correlator, status: 0 });
    }
    if (method !== "GET") return noRoute(request);
    if (!files) return Response.json(this.#documentOf(job, query));
    if (!number) {
      const records = (id) => `${this.#urlOf(job)}/files/${id}/records`;
      return Response.json(
        job.spool.map(({ text, ...file }) => ({
          ...file,
          jobname,
          jobid,
          "byte-count": text.length,
          "records-url": records(file.id),
        })),
      );
    }
    const file = job.spool.find(({ id }) => id === Number(number));
    return file ? plainText(file.text) : report(400, 6, 12, `${job.id} has no spool file ${number}`);
  }

  #submit({ headers, body }) {
    if (this.#flip("dropNextSubmit")) return cutOff();
    const tag = headers.get("X-IBM-User-Correlator") ?? "";
    if (!headers.get("Content-Type")?.startsWith("text/plain")) return report(400, 6, 3, "The JCL is not text/plain");
    if (!/^([A-Z#$@][A-Z\d#$@]{0,31})?$/.test(tag)) return report(400, 6, 4, "The user correlator is not valid");
    const lrecl = Number(headers.get("X-IBM-Intrdr-Lrecl") ?? 80);
    if (body.split("\n").some((line) => line.length > lrecl)) return report(400, 6, 9, "A record is too long");

    const number = String(this.nextJobNumber).padStart(5, "0");
    const correlator = this.isJes3 ? null : `${`J00${number}STANDIN.${this.jobs.length}`.padEnd(31, ".")}:${tag}`;
    const job = JesJob.read(body, { jobid: `JOB${number}`, user: this.user, correlator });
    if (!job) return report(400, 6, 13, "The input does not start with a JOB statement");
    this.nextJobNumber++;
    this.jobs.push(job);
    if (this.#flip("loseNextAnswer")) return cutOff();
    return Response.json(
      { ...this.#documentOf(job), ...PHASES.INPUT, status: "INPUT", retcode: null },
      { status: 201 },
    );
  }

  #list(query) {
    const tag = query.get("user-correlator");
    if (tag && query.has("jobid")) return report(400, 6, 4, "jobid and user-correlator exclude each other");
    const jobs = this.#named()
      .filter(
        (job) => fits(job.owner, query.get("owner") ?? this.user) && fits(job.jobname, query.get("prefix") ?? "*"),
      )
      .filter((job) => fits(job.jobid, query.get("jobid") ?? "*") && (!tag || job.correlator?.slice(32) === tag))
      .slice(0, Math.min(Number(query.get("max-jobs")) || 1000, 1000));
    return Response.json(jobs.map((job) => this.#documentOf(job)));
  }

  #urlOf(job) {
    return `${this.url}/zosmf/restjobs/jobs/${encodeURIComponent(job.jobname)}/${job.jobid}`;
  }

  #documentOf(job, query) {
    const { jobname, jobid, owner, status, retcode } = job;
    const steps = job.steps.map((step, index) => ({
      "step-number": index + 1,
      "step-name": step.name.padEnd(8),
      "proc-step-name": (step.caller ?? "").padEnd(8),
      "program-name": step.program,
      active: false,
      completion: step.completion,
    }));
    return {
      ...{ jobname, jobid, owner, status, retcode, subsystem: this.isJes3 ? "JES3" : "JES2", type: "JOB", class: "A" },
      ...{ url: this.#urlOf(job), "files-url": `${this.#urlOf(job)}/files`, "job-correlator": job.correlator },
      ...PHASES[status],
      ...(job.isHeld && { "reason-not-running": "Job is held" }),
      ...(query?.get("step-data") === "Y" && { "step-data": steps.filter((step) => step.completion) }),
      ...(query?.get("exec-data") === "Y" && { "exec-ended": job.endedAt }),
    };
  }

  #serveConsole(request, rest) {
    const refuse = (reason) => Response.json({ "return-code": 1, "reason-code": 3, reason }, { status: 400 });
    const [, name, asked] = /^\/([A-Z#$@][A-Z\d#$@]{1,7}|defcn)(?:\/solmsgs\/(C\d+))?$/.exec(rest) ?? [];
    if (!name || request.method !== (asked ? "GET" : "PUT")) return refuse(`Nothing serves ${request.path}`);
    if (asked) return Response.json({ "cmd-response": this.#takeResponse(asked) });

    const { cmd } = JSON.parse(request.body);
    if (!cmd || cmd.length > 126) return refuse("A command has 1 to 126 characters");
    const key = `C${this.commands.push({ console: name, command: cmd })}`;
    const lines = this.responses.get(cmd.toUpperCase()) ?? [`IEE305I ${cmd.split(" ")[0]} COMMAND INVALID`];
    this.#pending.set(key, { text: lines.join("\r"), delay: this.responseDelay });
    const uri = `${request.path}/solmsgs/${key}`;
    return Response.json({
      "cmd-response": this.#takeResponse(key),
      "cmd-response-key": key,
      "cmd-response-uri": uri,
      "cmd-response-url": this.url + uri,
    });
  }

  /** A response is handed out once. */
  #takeResponse(key) {
    const pending = this.#pending.get(key);
    if (!pending || pending.delay-- > 0) return "";
    this.#pending.delete(key);
    return pending.text;
  }

  #flip(fault) {
    const wasSet = this[fault];
    this[fault] = false;
    return wasSet;
  }
}
