import { isAlwaysBefore, partsOf } from "../calendar/time-frame.ts";
import { timesOfDay } from "../calendar/timetable.ts";
import type { Finding } from "../definitions/base/finding.ts";
import type { Schedule } from "../definitions/kinds/schedule.ts";
import { FRAME_KEYS, type FrameKey, type TimeFrame } from "../definitions/kinds/time-frame.ts";

const ORDER: readonly [earlier: FrameKey, later: FrameKey][] = [
  ["earliestStart", "latestStart"],
  ["latestStart", "deadline"],
  ["earliestStart", "deadline"],
];

const NEXT_DAY = 'for the next day, write { at: "HH:MM", days: 1 }';

/** The times that `own` gives must be in order, also with those that it takes over from its network. */
export function* checkTimeFrame(
  own: TimeFrame,
  inherited: TimeFrame,
  schedule: Schedule | undefined,
): Generator<Finding> {
  for (const [earlierKey, laterKey] of ORDER) {
    // A job must be done by its own deadline, whatever latest start its network allows.
    const earlier = own[earlierKey] ?? (earlierKey === "earliestStart" ? inherited[earlierKey] : undefined);
    const later = own[laterKey] ?? inherited[laterKey];
    if (!earlier || !later || !(own[earlierKey] || own[laterKey]) || !isAlwaysBefore(later, earlier)) continue;
    yield { path: [own[laterKey] ? laterKey : earlierKey], text: `${laterKey} is before ${earlierKey}; ${NEXT_DAY}` };
    return;
  }
  const [firstStart = 0] = schedule ? timesOfDay(schedule).seconds : [];
  for (const key of FRAME_KEYS) {
    const time = own[key] && partsOf(own[key]);
    if (!time || time.days + time.workdays > 0 || time.second >= firstStart) continue;
    const text = `${key} is past when the schedule starts the network; ${NEXT_DAY}`;
    yield { path: [key], text, warning: key !== "latestStart" };
  }
}
