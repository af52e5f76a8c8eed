/* A new definition key or steering action goes into the model's generator. Only what has no say in the life cycle is listed here. */
import { expect, test } from "bun:test";
import { routes } from "../../src/http/routes.ts";
import { JOB_ACTIONS, RUN_ACTIONS } from "../../src/operations/steering/steer.ts";
import { emphasisOf, randomDefinitions } from "./definitions.ts";
import { diceOf } from "./dice.ts";
import { ALL_KEYS, keysIn } from "./keys.ts";
import { ON_JOB, ON_RUN, randomStep } from "./steps.ts";

const under = (prefix, keys) => keys.split(" ").map((key) => `${prefix}.${key}`);

const KEYS_LEFT_OUT = {
  "They choose days and times, which test/calendar holds against an oracle": [
    ...under("schedule", "calendar months days workdays workdays.week workdays.month workdays.quarter workdays.year"),
    ...under("schedule", "dates dates.date dates.onHoliday onHoliday count every"),
    ...under("schedule", "exclude exclude.date exclude.name exclude.from exclude.to"),
    ...under("calendar", "holidays holidays.date holidays.name holidays.from holidays.to years"),
    ...under("calendar", "extraWorkdays extraWorkdays.date extraWorkdays.name extraWorkdays.from extraWorkdays.to"),
  ],
  "They say how a real node is reached, or what it is told and tells": [
    ...under(
      "node",
      "number every port user passwordFile identityFile knownHostsFile configFile spool via slurm url caFile",
    ),
    ...under(
      "node",
      "loginShell codePage console programs programs.submit programs.status programs.cancel programs.output submitsOnce",
    ),
    ...under("slurm", "partition account cpus memory time"),
    ...["network.slurm", "job.slurm", "job.endOfJob.checks.step"],
  ],
  "They give a value, or a default for a key that is generated": [
    ...under("symbols", "version validFrom validTo"),
    ...under("symbols.symbols.*", "format min max check promptText raw secret file"),
    ...under("settings", "defaults defaults.unix defaults.zos messageCodes messageCodes.code messageCodes.severity"),
    ...["network.jclNode", "member.macro"],
  ],
  "They are limits that a scenario does not reach": under(
    "settings",
    "maxClockJump maxRunNumber routines routines.timeout routines.memoryMb",
  ),
  "They concern mail, logins and code, which are simulated": [
    ...under("settings", "consoleUrl smtp smtp.host smtp.port smtp.from smtp.tls smtp.user smtp.passwordFile"),
    ...under("settings.grants", "read write hosts processes consoles"),
    ...under("settings", "login login.oidc"),
    ...under("settings.login.oidc", "issuer clientId clientSecretFile groups groupsClaim nameClaim scopes"),
    ...under("routine", "name language source"),
  ],
  "They are for people to read": [
    "symbols",
    "symbols.symbols.*",
    "calendar",
    "schedule",
    "member",
    "resource",
    "node",
  ].map((kind) => `${kind}.description`),
};

const OPERATIONS_LEFT_OUT = {
  "They change nothing": "renderJcl checkJcl checkAnswers testRoutine startForecast dropForecast",
  "They concern logins": "setPassword createToken revokeToken setLanguage",
  "They concern messages": "deleteMail discardMessage send writeLog",
  "They store definitions as apply does":
    "copySymbols setCalendarDay restoreRevision copyDefinition importDefinitions saveDraft",
  "A routine's own calls are the operations that are generated": "runApplication",
  "A scenario's clock is never in doubt": "acceptClock",
};

test("the generator knows every key of a definition", () => {
  const generated = new Set();
  for (let seed = 0; seed < 1500; seed++) {
    const dice = diceOf(seed);
    for (const definition of randomDefinitions(dice, emphasisOf(dice)))
      for (const key of keysIn(definition)) generated.add(key);
  }
  expect([...ALL_KEYS.difference(generated)].sort()).toEqual(Object.values(KEYS_LEFT_OUT).flat().sort());
});

test("the generator knows every steering action, and every operation that changes something", () => {
  expect([Object.keys(ON_JOB).sort(), Object.keys(ON_RUN).sort()]).toEqual([
    JOB_ACTIONS.toSorted(),
    RUN_ACTIONS.toSorted(),
  ]);
  const rows = ["waiting", "running", "not-ok"].map((state) => ({ network: "A", run: 1, name: "J0", state }));
  const model = { nowMs: 0, definitions: [], sql: () => rows };
  const CALLED_BY = {
    define: "applyDefinitions",
    move: "moveActivation",
    cancelStart: "cancelActivation",
    confirm: "confirmMail",
  };
  const generated = new Set();
  for (let seed = 0; seed < 20_000; seed++) {
    const dice = diceOf(seed);
    const step = randomStep(model, dice, emphasisOf(dice));
    generated.add(step.call ?? CALLED_BY[Object.keys(step)[0]]);
  }
  const changing = Object.entries(routes).flatMap(([name, [method]]) => (method === "GET" ? [] : name));
  expect(changing.filter((name) => !generated.has(name)).sort()).toEqual(
    Object.values(OPERATIONS_LEFT_OUT).join(" ").split(" ").sort(),
  );
});
