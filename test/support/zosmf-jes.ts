const NAME = "[A-Z#$@][A-Z\\d#$@]{0,7}";
const STATEMENT = new RegExp(
  `^//(${NAME})? +(JOB|EXEC|DD|PROC|PEND|SET|JCLLIB|OUTPUT)(?: +((?:'[^']*'|[^' ])*)(?: .*)?)?$`,
);

/** The statements of a job, with continuations joined and in-stream data left out. A bad one has no `verb`. */
function statementsOf(jcl) {
  const lines = jcl.split("\n").map((line) => line.slice(0, 71).trimEnd());
  const statements = [];
  let data;
  for (let index = 0; index < lines.length; index++) {
    const line = lines[index];
    if (line.startsWith("/*") || (data === "*" && line.startsWith("//"))) data = undefined;
    if (data || line === "" || /^\/\/?\*/.test(line)) continue;
    if (line === "//") break;
    let [, name = "", verb, operands = ""] = STATEMENT.exec(line) ?? [];
    while (operands.endsWith(",") && /^\/\/ +\S/.test(lines[index + 1] ?? ""))
      operands += lines[++index].slice(2).trim();
    if (verb === "DD") data = /^(\*|DATA\b)/.exec(operands)?.[1];
    statements.push({ name, verb, operands, line });
  }
  return statements;
}

function operand({ operands }, keyword) {
  const [, quoted, plain] =
    new RegExp(`(?:^|,)${keyword}=(?:'((?:[^']|'')*)'|(\\([^)]*\\)|[^,]*))`).exec(operands) ?? [];
  return quoted?.replaceAll("''", "'") ?? plain;
}

/** The steps, with in-stream procedures expanded, or the line that is at fault. */
function stepsOf(statements) {
  const procedures = new Map();
  const steps = [];
  let into = steps;
  for (const statement of statements) {
    const { name, verb, operands, line } = statement;
    if (!verb || verb === "JOB") return { fault: line };
    if (verb === "PROC") into = procedures.set(name, []).get(name);
    if (verb === "PEND") into = steps;
    if (verb !== "EXEC") continue;
    const program = operand(statement, "PGM");
    const called = procedures.get(operand(statement, "PROC") ?? operands.split(",")[0]);
    if (program) into.push({ name, program, parm: operand(statement, "PARM") ?? "", cond: operand(statement, "COND") });
    else if (called) into.push(...called.map((step) => ({ ...step, caller: name })));
    else return { fault: line };
  }
  return steps.length > 0 ? { steps } : { fault: "the job has no steps" };
}

const COMPARISONS = { GT: [1], GE: [0, 1], EQ: [0], NE: [-1, 1], LE: [-1, 0], LT: [-1] };
const conditionCode = (code) => `CC ${String(code).padStart(4, "0")}`;

/** A job in the stand-in's JES. It runs as far as it can at once, so no test waits for it. */
export class JesJob {
  status = "INPUT";
  retcode = null;
  steps = [];
  spool = [];
  isHeld = false;
  isPurged = false;
  #codes = [];
  #next = 0;

  /** Nothing if the text does not start with a JOB statement. */
  static read(jcl, facts) {
    const [card, ...statements] = statementsOf(jcl);
    return card?.verb === "JOB" && card.name ? new JesJob(jcl, card, statements, facts) : undefined;
  }

  constructor(jcl, card, statements, { jobid, user, correlator }) {
    Object.assign(this, { jcl, jobid, correlator, jobname: card.name, owner: operand(card, "USER") ?? user });
    this.log = this.#print({ name: "JES2" }, "JESMSGLG", `${jobid} ${this.jobname} was read\n`);
    this.#print({ name: "JES2" }, "JESJCL", jcl);
    const { steps, fault } = stepsOf(statements);
    if (this.owner === "NOBODY") this.#end("SEC ERROR");
    else if (fault) {
      this.#print({ name: "JES2" }, "JESYSMSG", `IEFC605I not understood: ${fault}\n`);
      this.#end("JCL ERROR");
    } else {
      this.steps = steps;
      this.isHeld = operand(card, "TYPRUN") === "HOLD";
      if (!this.isHeld) this.#run();
    }
  }

  get id() {
    return `${this.jobname}/${this.jobid}`;
  }

  /** Lets a held job start, or ends its WAIT step with `code`. */
  release(code = 0) {
    if (this.status === "OUTPUT") return;
    if (!this.isHeld) this.#complete(code);
    this.isHeld = false;
    this.#run();
  }

  cancel() {
    if (this.status === "ACTIVE") this.#abend("ABEND S222");
    else if (this.status === "INPUT") this.#end("CANCELED");
  }

  #run() {
    this.status = "ACTIVE";
    while (this.#next < this.steps.length) {
      const step = this.steps[this.#next];
      const { program, parm } = step;
      if (this.#isBypassed(step)) this.steps[this.#next++].completion = "FLUSH";
      else if (program === "WAIT") return;
      else if (program === "ABEND") return this.#abend(parm.startsWith("U") ? `ABEND${parm}` : `ABEND ${parm}`);
      else if (!["RC", "ECHO", "IEFBR14"].includes(program)) return this.#abend("ABEND S806");
      else {
        if (program === "ECHO") this.#print(step, "SYSPRINT", `${parm}\n`);
        this.#complete(program === "RC" ? Number(parm) : 0);
      }
    }
    this.#end(conditionCode(Math.max(0, ...this.#codes)));
  }

  #isBypassed({ cond }) {
    const [, limit, comparison] = /^\((\d+),(\w\w)\)$/.exec(cond ?? "") ?? [];
    return this.#codes.some((code) => COMPARISONS[comparison]?.includes(Math.sign(Number(limit) - code)));
  }

  #complete(code) {
    this.#codes.push(code);
    this.steps[this.#next++].completion = conditionCode(code);
  }

  #abend(completion) {
    this.steps[this.#next].completion = completion;
    this.#end(completion);
  }

  #end(retcode) {
    for (const step of this.steps) step.completion ??= "FLUSH";
    Object.assign(this, { status: "OUTPUT", retcode, isHeld: false, endedAt: new Date() });
    this.log.text += `${this.jobid} $HASP395 ${this.jobname} ENDED - ${retcode}\n`;
  }

  #print({ name, caller }, ddname, text) {
    const id = this.spool.length + (name === "JES2" ? 2 : 100);
    this.spool.push({ id, ddname, stepname: caller ?? name, procstep: caller ? name : null, text });
    return this.spool.at(-1);
  }
}
