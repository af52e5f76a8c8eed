import { expect, test } from "bun:test";
import * as fc from "fast-check";
import { jobnet } from "../support/binary.ts";
import { folder, network, yaml } from "../support/files.ts";
import { World } from "../support/world.ts";

/* The oracle shares no code with the product: it uses Date and Intl, moves starts forward, and scans the clock. */

const SEED = Number(process.env.SEED ?? 1);
const DAY = 86_400_000;
const WEEKDAYS = ["sun", "mon", "tue", "wed", "thu", "fri", "sat"];
const ZONES = ["Europe/Berlin", "America/Santiago", "Australia/Lord_Howe", "America/New_York", "Asia/Kathmandu", "UTC"];
const [FROM, TO] = ["2026-12-15", "2028-01-15"];

const dayAt = (ms) => new Date(ms).toISOString().slice(0, 10);
const daysBetween = (from, to) =>
  Array.from({ length: (Date.parse(to) - Date.parse(from)) / DAY + 1 }, (_, n) => dayAt(Date.parse(from) + n * DAY));
const ALL_DAYS = daysBetween("2025-12-29", "2028-12-31");
const weekdayOf = (day) => WEEKDAYS[new Date(day).getUTCDay()];

const PERIOD_KEYS = {
  week: (day) => Math.floor((Date.parse(day) / DAY + 3) / 7),
  month: (day) => day.slice(0, 7),
  quarter: (day) => `${day.slice(0, 4)}/${Math.ceil(day.slice(5, 7) / 3)}`,
  year: (day) => day.slice(0, 4),
};

const faces = new Map();
/** Every quarter of an hour, with what the zone's clocks show then, grouped by local day. */
function clockFaces(timeZone) {
  return faces.getOrInsertComputed(timeZone, () => {
    const format = new Intl.DateTimeFormat("sv-SE", { timeZone, dateStyle: "short", timeStyle: "short" });
    const count = (Date.parse(TO) - Date.parse(FROM)) / 900_000 + 400;
    const all = Array.from({ length: count }, (_, n) => Date.parse(FROM) - DAY + n * 900_000).map((ms) => ({
      ms,
      face: format.format(ms),
    }));
    return Map.groupBy(all, ({ face }) => face.slice(0, 10));
  });
}

function oracle({ calendar, rule, times, timezone }) {
  const isWorkday = (day) =>
    calendar.extraWorkdays.includes(day) ||
    (calendar.workdays.includes(weekdayOf(day)) && !calendar.holidays.includes(day));
  const pick = (days, period, positions) =>
    [...Map.groupBy(days, PERIOD_KEYS[period]).values()].flatMap((group) =>
      positions.flatMap((nth) => group.at(nth > 0 ? nth - 1 : nth) ?? []),
    );
  const periodic = [
    ...pick(ALL_DAYS.slice(3), "month", rule.days ?? []),
    ...ALL_DAYS.filter((day) => rule.weekdays?.includes(weekdayOf(day))),
    ...Object.entries(rule.workdays ?? {}).flatMap(([period, positions]) =>
      pick(ALL_DAYS.filter(isWorkday), period, positions),
    ),
    ...(!rule.days && !rule.weekdays && !rule.workdays && (rule.months || !rule.dates) ? ALL_DAYS : []),
  ].filter((day) => rule.months?.includes(Number(day.slice(5, 7))) ?? true);
  const explicit = (rule.dates ?? []).map(({ date, onHoliday }) => [date, onHoliday ?? rule.onHoliday]);
  const named = [
    ...explicit,
    ...periodic.filter((day) => !explicit.some(([date]) => date === day)).map((day) => [day, rule.onHoliday]),
  ];

  const landed = new Set();
  for (let [day, onHoliday = "skip"] of named) {
    if (rule.exclude?.includes(day) || (onHoliday === "skip" && !isWorkday(day))) continue;
    while (onHoliday !== "run" && !isWorkday(day)) day = dayAt(Date.parse(day) + (onHoliday === "after" ? DAY : -DAY));
    if (!rule.exclude?.includes(day) && day >= FROM && day <= TO) landed.add(day);
  }
  const instants = [...landed].flatMap((day) => {
    const shown = clockFaces(timezone).get(day);
    if (times === "half-hourly") return shown.filter(({ face }) => /[03]0$/.test(face)).map(({ ms }) => ms);
    return times.map((time) => shown.find(({ face }) => face >= `${day} ${time}`).ms);
  });
  return [...new Set(instants)].sort((a, b) => a - b).map((ms) => new Date(ms).toISOString());
}

const some = (item, most, least = 1) => fc.uniqueArray(item, { minLength: least, maxLength: most, size: "max" });
const nth = (most) => fc.integer({ min: -most, max: most }).filter((n) => n !== 0);
const weekday = fc.constantFrom(...WEEKDAYS);
// Around the turn of a month or year, where moves cross it.
const edgeDays = daysBetween(FROM, TO).filter((day) => /(0[12]|28|3.)$|^2027-12-2/.test(day));
const day = fc.oneof(fc.constantFrom(...edgeDays), fc.constantFrom(...daysBetween(FROM, TO)));
const onHoliday = fc.constantFrom("skip", "before", "after", "run");
const optional = (shape) => fc.record(shape, { requiredKeys: [], noNullPrototype: true });

const cases = fc.record({
  timezone: fc.constantFrom(...ZONES),
  calendar: fc.record({ workdays: some(weekday, 7, 2), holidays: some(day, 60, 0), extraWorkdays: some(day, 5, 0) }),
  times: fc.oneof(
    fc.constant("half-hourly"),
    some(fc.constantFrom("00:00", "00:30", "01:45", "02:00", "02:15", "02:30", "03:00", "23:30"), 3),
  ),
  asCron: fc.boolean(),
  rule: fc
    .tuple(
      optional({
        months: some(fc.integer({ min: 1, max: 12 }), 8, 2),
        days: some(nth(31), 3),
        weekdays: some(weekday, 3),
        workdays: optional({
          week: some(nth(3), 2),
          month: some(nth(8), 2),
          quarter: some(nth(20), 2),
          year: some(nth(90), 2),
        }),
        dates: some(fc.record({ date: day, onHoliday }, { requiredKeys: ["date"] }), 4),
        exclude: some(day, 20),
        onHoliday,
      }),
      fc.subarray(["months", "days", "weekdays", "workdays", "dates"]),
    )
    .map(([rule, dropped]) => Object.fromEntries(Object.entries(rule).filter(([key]) => !dropped.includes(key)))),
});

/** Narrows a case to what cron can say where it is to be a cron, and writes its definitions. */
function prepare(given) {
  let { rule, times } = given;
  let schedule = { ...rule, at: times };
  if (given.asCron || times === "half-hourly") {
    const { months, weekdays, exclude, onHoliday } = rule;
    const days = rule.days?.map((n) => (n < 0 ? -1 : n));
    const [hour, minute] = times === "half-hourly" ? ["*", "*/30"] : times[0].split(":").map(Number);
    const cron = `${minute} ${hour} ${days?.map((n) => (n < 0 ? "L" : n)) ?? "*"} ${months ?? "*"} ${weekdays ?? "*"}`;
    [rule, times] = [
      { months, days, weekdays, exclude, onHoliday },
      times === "half-hourly" ? times : times.slice(0, 1),
    ];
    schedule = { cron, exclude, onHoliday };
  }
  const definitions = [
    { kind: "calendar", name: "C", ...given.calendar },
    network("N", [{ name: "A", script: "x" }], { timezone: given.timezone, calendar: "C", schedule }),
  ];
  return { definitions, expected: oracle({ ...given, rule, times }) };
}

test(`dates agrees with a day-by-day oracle (seed ${SEED})`, async () => {
  const world = new World("2026-12-01T00:00:00Z");
  let withStarts = 0;
  const property = fc.asyncProperty(cases, async (given) => {
    const { definitions, expected } = prepare(given);
    const refusal = await world.apply(...definitions).then(
      () => undefined,
      (error) => error,
    );
    if (refusal)
      return void expect([refusal.faults[0].text, expected]).toEqual([expect.stringContaining("never fires"), []]);
    const { starts } = await world.call("listDates", { owner: "DEFAULT", network: "N", from: FROM, to: TO });
    expect(starts.map(({ at }) => at)).toEqual(expected);
    if (expected.length > 0) withStarts += 1;
  });
  await fc.assert(property, { seed: SEED, numRuns: 250 });
  expect(withStarts).toBeGreaterThan(200);
});

test("so does the binary", async () => {
  for (const [index, given] of [...(await fc.sample(cases, { seed: SEED + 1, numRuns: 12 }))].entries()) {
    const { definitions, expected } = prepare({ ...given, timezone: ZONES[index % 3] });
    const { out } = await jobnet(["dates", ".", "N", "--from", FROM, "--to", TO], {
      cwd: folder({ "n.yaml": yaml(...definitions) }),
    });
    expect(out.match(/^\S+/gm) ?? []).toEqual(expected.map((at) => at.replace(".000", "")));
  }
});
