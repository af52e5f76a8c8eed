import { z } from "zod";
import { timetableOf } from "../../calendar/resolve-schedule.ts";
import { startsOnDays } from "../../calendar/timetable.ts";
import { formatAddress } from "../../definitions/base/names.ts";
import { day, fields } from "../../definitions/base/values.ts";
import type { Network } from "../../definitions/kinds/network.ts";
import { timezoneOf } from "../../definitions/kinds/settings.ts";
import { invalid, Refusal } from "../../messages/refusal.ts";
import { plannedAfter } from "../../store/queries/activations.ts";
import { storedCatalog } from "../../store/queries/definitions.ts";
import { listNetworkRows, timetableOfRow } from "../../store/queries/networks.ts";
import { addDays, plainDate } from "../../time/days.ts";
import { formatLocal, isoTime, localDay, startOfDayMs } from "../../time/zoned-time.ts";
import { listLimit, networkAddress, networkFilter, requireNetwork } from "../base/find.ts";
import { operation } from "../base/operation.ts";
import { narrowed } from "../base/rights.ts";
import { instant } from "../base/run-views.ts";

const MAX_RANGE_YEARS = 100;
const MAX_STARTS = 1_000_000;

export const listNetworks = operation({
  summary: "List the networks",
  input: fields({ ...networkFilter, limit: listLimit }),
  output: z.object({
    networks: z.array(
      z.object({
        owner: z.string(),
        network: z.string(),
        description: z.string().nullable(),
        jobs: z.int(),
        timezone: z.string(),
        nextStart: instant.nullable(),
        scheduled: z.boolean(),
        hold: z.string().nullable().describe("Why its runs are activated in hold."),
        paused: z.boolean(),
        lastRun: z.int().nullable(),
      }),
    ),
  }),
  run({ monitor, actor }, filter) {
    const { store, settings } = monitor.view();
    const networks = listNetworkRows(store, narrowed(actor, filter)).map((row) => {
      const master = JSON.parse(row.body) as Network;
      return {
        owner: master.owner,
        network: master.name,
        description: master.description ?? null,
        jobs: master.jobs.length,
        timezone: timezoneOf(master, settings),
        nextStart: row.paused ? null : isoTime(row.nextStart),
        scheduled: master.schedule !== undefined,
        paused: row.paused === 1,
        hold: master.hold ?? null,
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

const MAX_CALENDAR_DAYS = 42;
const MAX_CALENDAR_NETWORKS = 200;
const MAX_COUNTED_STARTS = 24;

export const listStarts = operation({
  summary: "For each day and network, the starts that are still to come, as operators have moved and cancelled them",
  input: fields({ ...networkFilter, from: day, to: day }),
  output: z.object({
    starts: z.array(
      z.object({
        day: z.iso.date().describe("In the settings' time zone."),
        owner: z.string(),
        network: z.string(),
        firstAt: instant,
        count: z.int(),
        more: z.boolean().describe("Counting has stopped."),
      }),
    ),
    more: z.boolean().describe("More networks have a schedule than are listed."),
  }),
  run({ monitor, actor }, { from, to, ...filter }) {
    if (to < from || to >= addDays(from, MAX_CALENDAR_DAYS))
      throw invalid(`give a range of 1 to ${MAX_CALENDAR_DAYS} days`);
    const { store, settings, nowMs } = monitor.view();
    const timezone = timezoneOf({}, settings);
    const rows = listNetworkRows(store, { ...narrowed(actor, filter), limit: -1 }).filter(
      (row) => row.timetable && !row.paused,
    );
    const starts = rows.slice(0, MAX_CALENDAR_NETWORKS).flatMap((row) => {
      const { id: networkId, owner, network } = row;
      const timetable = timetableOfRow(row);
      const instants = plannedAfter(store, { networkId, afterMs: nowMs }).flatMap((one) =>
        one.problem ? [] : one.startAt,
      );
      const afterMs = Math.max(nowMs, row.extractedThrough ?? 0);
      // The network's days may be other days in this time zone.
      for (let one = addDays(from, -1); timetable && one <= addDays(to, 1); one = addDays(one, 1)) {
        if (startOfDayMs(addDays(one, 2), timetable.timezone) < afterMs) continue;
        const ahead = startsOnDays(timetable, one, one).filter(({ atMs, gap }) => atMs > afterMs && !gap);
        instants.push(...ahead.take(MAX_COUNTED_STARTS + 1).map(({ atMs }) => atMs));
      }
      return [
        ...Map.groupBy(
          instants.sort((a, b) => a - b),
          (atMs) => localDay(atMs, timezone),
        ),
      ]
        .filter(([one]) => one >= from && one <= to)
        .map(([one, all]) => ({
          day: one,
          owner,
          network,
          firstAt: isoTime(all[0] ?? 0),
          count: Math.min(all.length, MAX_COUNTED_STARTS),
          more: all.length > MAX_COUNTED_STARTS,
        }));
    });
    return {
      starts: starts.sort((a, b) => a.firstAt.localeCompare(b.firstAt)),
      more: rows.length > MAX_CALENDAR_NETWORKS,
    };
  },
});
