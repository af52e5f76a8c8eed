import { z } from "zod";
import { addDays, plainDate } from "../calendar/days.ts";
import { startsOnDays } from "../calendar/timetable.ts";
import { formatLocal, isoTime, startOfDayMs } from "../calendar/zoned-time.ts";
import { formatAddress } from "../definitions/names.ts";
import type { Network } from "../definitions/network.ts";
import { timetableOf } from "../definitions/resolve-schedule.ts";
import { timezoneOf } from "../definitions/settings.ts";
import { day, fields, name } from "../definitions/values.ts";
import { invalid, Refusal } from "../messages/refusal.ts";
import { storedCatalog } from "../store/definitions.ts";
import { listNetworkRows } from "../store/networks.ts";
import { listLimit, networkAddress, requireNetwork } from "./find.ts";
import { operation } from "./operation.ts";
import { listedOwner } from "./rights.ts";
import { instant } from "./run-views.ts";

const MAX_RANGE_YEARS = 100;
const MAX_STARTS = 1_000_000;

export const listNetworks = operation({
  summary: "List the networks",
  input: fields({ owner: name.optional(), limit: listLimit }),
  output: z.object({
    networks: z.array(
      z.object({
        owner: z.string(),
        network: z.string(),
        description: z.string().nullable(),
        jobs: z.int(),
        timezone: z.string(),
        nextStart: instant.nullable(),
        paused: z.boolean(),
        lastRun: z.int().nullable(),
      }),
    ),
  }),
  run({ monitor, actor }, { owner, limit }) {
    const { store, settings } = monitor.view();
    const networks = listNetworkRows(store, { owner: listedOwner(actor, owner), limit }).map((row) => {
      const master = JSON.parse(row.body) as Network;
      return {
        owner: master.owner,
        network: master.name,
        description: master.description ?? null,
        jobs: master.jobs.length,
        timezone: timezoneOf(master, settings),
        nextStart: isoTime(row.nextStart),
        paused: row.paused === 1,
        lastRun: row.lastRun || null,
      };
    });
    return { networks };
  },
});

export const listDates = operation({
  summary: "List a network's scheduled starts for a range of days, ends included",
  input: fields({ ...networkAddress, from: day, to: day }),
  output: z.object({ starts: z.array(z.object({ at: instant, local: z.string(), date: z.iso.date() })) }),
  run({ monitor, actor }, input) {
    const { from, to } = input;
    if (to < from) throw invalid(`the range ends (${to}) before it begins (${from})`);
    if (plainDate(from).add({ years: MAX_RANGE_YEARS }).toString() < to) {
      throw invalid(`the range is longer than ${MAX_RANGE_YEARS} years`);
    }
    const work = monitor.view();
    const timetable = timetableOf(storedCatalog(work.store), requireNetwork(work, actor, input), work.settings);
    if (!timetable) return { starts: [] };
    const { timezone, schedule } = timetable;
    const [fromMs, untilMs] = [startOfDayMs(from, timezone), startOfDayMs(addDays(to, 1), timezone)];
    // A count of starts may reach from the day before into the range.
    const inRange = startsOnDays(timetable, schedule.count ? addDays(from, -1) : from, to).filter(
      ({ atMs }) => atMs >= fromMs && atMs < untilMs,
    );
    const starts = [...inRange.take(MAX_STARTS + 1)];
    const gap = starts.find((start) => start.gap)?.gap;
    if (gap) throw new Refusal("invalid", gap.reason);
    if (starts.length > MAX_STARTS) {
      throw invalid(`${formatAddress(input)} has more than ${MAX_STARTS} starts in this range; ask for fewer days`);
    }
    return {
      starts: starts.map(({ atMs, date }) => ({
        at: isoTime(atMs),
        local: formatLocal(atMs, timezone),
        date,
      })),
    };
  },
});
