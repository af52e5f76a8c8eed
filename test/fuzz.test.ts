import { expect, test } from "bun:test";
import { Workdays } from "../src/calendar/workdays.ts";
import { catalogOf } from "../src/definitions/kinds/definition.ts";
import { runDirectCommand } from "../src/direct/commands.ts";
import { planImport } from "../src/exchange/eor/plan-import.ts";
import { rejectText } from "../src/exchange/eor/rejects.ts";
import { SiteMap } from "../src/exchange/eor/site-map.ts";
import { eorText } from "../src/exchange/eor/write.ts";
import { networksOfCrontab } from "../src/exchange/import-crontab.ts";
import { Refusal } from "../src/messages/refusal.ts";
import { assembleJcl, commandJcl, everyLine } from "../src/symbols/assemble-jcl.ts";
import { Budget } from "../src/symbols/budget.ts";
import { Expander } from "../src/symbols/expand.ts";
import { fieldText } from "../src/symbols/fields.ts";
import { orJclError } from "../src/symbols/jcl-error.ts";
import { buildTemplate, includedMembers } from "../src/symbols/template.ts";
import { definitionsOf, faultsOf } from "./support/faults.ts";
import { network, table } from "./support/files.ts";
import { mutations } from "./support/mutate.ts";
import { randomDefinitions } from "./support/random-definitions.ts";
import { World } from "./support/world.ts";

const TIMEOUT_MS = 30_000 * Number(process.env.FUZZ ?? 1);
const SLOW_MS = 3000;

/** The first texts on which `attempt` throws anything but an `Allowed`, or takes far too long. */
async function crashes(texts, attempt, Allowed = undefined) {
  const found = [];
  for (const text of texts) {
    const startMs = performance.now();
    const shown = text.replace(/(.{1,3}?)\1{20,}/gs, (run, part) => `«${part} × ${run.length / part.length}»`);
    try {
      await attempt(text);
    } catch (error) {
      if (!(Allowed && error instanceof Allowed)) found.push([shown, String(error).slice(0, 300)]);
    }
    if (performance.now() - startMs > SLOW_MS) found.push([shown, "too slow"]);
    if (found.length >= 5) break;
  }
  return found;
}

test(
  "any crontab gives faults or YAML that passes the check",
  async () => {
    const samples = [
      "# Nightly\n# work\nMAILTO=a@example.com,root\n5/15 1-5 */2 jan-jun 7 root /opt/run.sh §A 5\\% %in%put\n",
      "SHELL=/bin/bash\nA = ' b '\nCRON_TZ=Europe/Berlin\n@daily root cd / && echo \"$A\" >/dev/null\n",
      '@reboot root up\nMAILTO=""\n0~30 4 29,31 2 mon-fri root -n true\n',
    ];
    const attempt = (text) => {
      const { yaml, faults } = networksOfCrontab({ path: "crontab", text }, { system: text.length % 2 === 0 });
      expect(yaml !== "" || faults.length > 0).toBe(true);
      expect(faultsOf(yaml).filter((fault) => !fault.includes('"smtp"'))).toEqual([]);
    };
    expect(await crashes(mutations(samples, 200), attempt)).toEqual([]);
  },
  TIMEOUT_MS,
);

test(
  "any JCL is generated, or refused with a JclError",
  async () => {
    const samples = [
      "echo §A.-x §§ §!MV<LIST,2> §!MM<LIST> §NESTED\n",
      "echo §!D<AC-1,DD.MM.YYYY> §!D<CM+1,05,BANK> §!D<AC+9999Y> §!D<SC-3> §!D<20270331,JJJ> §!W<FORMULA> §!TIMN<x>",
      "20270331+1Q-2C+9999Y,YYYYMMDD,O,BANK",
      "cat <<-E \"$(echo §!Q<GIVEN>)\" '§!Q<GIVEN>'\n§A\nE\necho `x` $((1)) §!Q<GIVEN> # §GIVEN\n",
      "#EOR-INCL MEMBER=M LIBRARY=O PARM=(§A,'b, c',MODE=§!D<T,YY>)\n#INCLUDE M a b\n",
      '#GET-SYMBOL v A\n§ for (const x of values("LIST")) {\necho §{quote(x + "}")} §v\n§ }\n',
    ];
    const findMember = (name) => (name === "M" ? { label: "M", text: "echo §1 §!Q<2>", isMacro: false } : undefined);
    const attempt = (text) => {
      const values = new Map(
        Object.entries({ A: ["a"], LIST: ["x", "y"], NESTED: ["§A/§!MM<LIST>"], GIVEN: ["it's $x"], FORMULA: [text] }),
      );
      const budget = new Budget();
      const scope = {
        budget,
        isForeign: (writers) => writers.length > 0,
        sign: "§",
        submissionSign: "%",
        dates: { budget, today: "2027-03-31", workdays: () => new Workdays(undefined), isScheduleDay: () => true },
        answers: { get: () => undefined, keys: () => [], keep: (_, answer) => answer },
        find: (name) =>
          values.has(name)
            ? {
                name,
                values: values.get(name),
                given: name === "GIVEN",
                writers: name === "LIST" ? [{ user: "U" }] : [],
              }
            : undefined,
        names: () => values.keys(),
      };
      const generate = (isMacro) => {
        const { lines } = buildTemplate({ text, isMacro }, "§", findMember, budget);
        assembleJcl(lines, everyLine(lines), new Expander(scope));
      };
      includedMembers(text);
      orJclError(() => generate(false));
      orJclError(() => generate(true));
      orJclError(() => commandJcl(["sh", "-c", text], new Expander(scope)));
      orJclError(() => fieldText(new Expander(scope, "submission"), "cwd", "§!W<FORMULA>"));
    };
    expect(await crashes(mutations(samples, 300), attempt)).toEqual([]);
  },
  TIMEOUT_MS,
);

test(
  "any direct command is answered, or refused",
  async () => {
    const jobs = [
      { name: "A", script: "echo §S", outputs: ["DONE"] },
      { name: "B", after: "A", script: "exit 1" },
    ];
    const world = await World.running([table({ S: "s" }), network("N", jobs, { symbolTable: "T" })], "1m");
    const client = (name, input) => world.call(name, input);
    const samples = [
      ...["NETWORKS N*", "JOBS DEFAULT/N", "ACTIVE N", "EOJ N A", "TABLES T>", "CONDITIONS"].map(
        (rest) => `LIST ${rest}`,
      ),
      'LOG N run=1 job=A from=2027-03-01 to=2027-03-02 search="a b"',
      "REPORTS ended-ok N from=2027-03-01",
      "XREF symbols N",
      "EXPORT DIAGRAM N DOT 1",
      "ADD CONDITION DONE N",
      "MODIFY JOB N A",
      "EDIT JCL N A",
      "HELP MSG EOR0930",
      "SET OWNER DEF*",
      "SET LANGUAGE 2",
      "STATUS MONITOR RELEASE",
      "MENU APP field=value",
      "MAIL OPERATORS",
    ];
    const attempt = (line) => runDirectCommand(client, { owner: "DEFAULT" }, line);
    expect(await crashes(mutations(samples, 400), attempt, Refusal)).toEqual([]);
  },
  TIMEOUT_MS,
);

test(
  "any export file gives a plan, and each rejected object a file",
  async () => {
    const samples = [1, 2, 3].flatMap((seed) => definitionsOf(...randomDefinitions(seed)).map(eorText));
    const options = { mode: "add", maxErrors: 99_999, maxWarnings: 99_999, keywordGap: 5 };
    const attempt = (text) => {
      const [lines, map] = [text.split("\n"), new SiteMap()];
      for (const object of planImport(lines, options, map, catalogOf([]), Date.parse("2027-01-01")).objects)
        rejectText(object, lines, "U", "now");
      map.toFillIn();
    };
    expect(
      await crashes(
        mutations(
          [...samples, "MODE=U OBJECT=JOB OWNER=A NETWORK=B JOB=C EST=240000 JOB-TYPE=MAC JCL=x END-OBJECT"],
          1200,
        ),
        attempt,
      ),
    ).toEqual([]);
  },
  TIMEOUT_MS,
);
