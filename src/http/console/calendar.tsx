import { pageOf } from "../../definitions/base/names.ts";
import { parseOrRefuse } from "../../definitions/base/schema-findings.ts";
import { day, fields } from "../../definitions/base/values.ts";
import { wallTime } from "../../reports/sheet.ts";
import { addDays, periodOf, plainDate, WEEKDAYS, weekdayOf } from "../../time/days.ts";
import { localDay } from "../../time/zoned-time.ts";
import { ActionButton, chosen, Field, Filter, NETWORK_FILTER } from "./forms.tsx";
import { SubjectLink, Time } from "./parts.tsx";
import { PagedTable } from "./tables.tsx";
import { link, type Pages, paging } from "./visit.ts";

const SHOWN_PER_DAY = 6;

export const calendarPages: Pages = {
  async "GET /calendar"(v) {
    const { timezone, now } = v.status;
    const today = localDay(Date.parse(now), timezone);
    const { month } = parseOrRefuse(fields({ month: day }), { month: v.query.month ?? today });
    const { first, last } = periodOf(month, "month");
    const filter = chosen(v, NETWORK_FILTER);
    const { starts, more } = await v.client("listStarts", { ...filter, from: first, to: last });
    const byDay = Map.groupBy(starts, (start) => start.day);
    const monday = periodOf(first, "week").first;
    const days = Array.from({ length: plainDate(monday).until(periodOf(last, "week").last).days + 1 }, (_, index) =>
      addDays(monday, index),
    );
    const { activations } = await v.client("listActivations", { ...filter, limit: paging(v).limit });
    const body = (
      <>
        <Filter v={v} fields={NETWORK_FILTER} keep={{ month: v.query.month }} />
        {more && <p class="banner held">There are too many networks to show all; narrow the filter.</p>}
        <div class="month">
          {WEEKDAYS.map((weekday) => (
            <div class="weekday">{weekday}</div>
          ))}
          {days.map((one) => {
            const entries = (byDay.get(one) ?? []).map((start) => (
              <a href={pageOf(start)} title={`${start.owner}/${start.network}`}>
                {wallTime(start.firstAt, timezone).slice(11, 16)} {start.network}
                {start.count > 1 && ` ×${start.count}${start.more ? "+" : ""}`}
              </a>
            ));
            return (
              <div
                class={[
                  "day",
                  one === today && "today",
                  (one < first || one > last || one < today) && "other",
                  entries.length === 0 && "empty",
                ]
                  .filter(Boolean)
                  .join(" ")}
              >
                <time datetime={one}>
                  {Number(one.slice(8))} <span class="narrow">{weekdayOf(one)}</span>
                </time>
                {entries.slice(0, SHOWN_PER_DAY)}
                {entries.length > SHOWN_PER_DAY && (
                  <details>
                    <summary>{entries.length - SHOWN_PER_DAY} more</summary>
                    {entries.slice(SHOWN_PER_DAY)}
                  </details>
                )}
              </div>
            );
          })}
        </div>
        <h2>Starts that are planned already</h2>
        <PagedTable
          v={v}
          of={activations}
          columns={{
            Network: (one) => <SubjectLink of={one} />,
            Start: (one) => <Time v={v} at={one.startAt} />,
            Date: (one) => <span class="word">{one.date}</span>,
            Note: (one) =>
              one.problem ??
              [one.startAt !== one.scheduledAt && "moved", one.run && `activated as run ${one.run}`]
                .filter(Boolean)
                .join(", "),
            Actions: ({ id }) => (
              <div class="links">
                {v.can("activeJobs:write") && (
                  <ActionButton v={v} operation="moveActivation" input={{ id }} label="Move">
                    <Field name="to" label="To" hint="23:30  +2h" required />
                  </ActionButton>
                )}
                {v.can("activeJobs:delete") && (
                  <ActionButton
                    v={v}
                    operation="cancelActivation"
                    input={{ id }}
                    label="Cancel"
                    confirm="Leave this start out?"
                  />
                )}
              </div>
            ),
          }}
        />
      </>
    );
    const aside = (
      <>
        <a class="button" href={link("/calendar", { ...filter, month: addDays(first, -1) })}>
          ← Earlier
        </a>
        <a class="button" href={link("/calendar", { ...filter, month: addDays(last, 1) })}>
          Later →
        </a>
      </>
    );
    return {
      title: `Planned runs, ${plainDate(first).toLocaleString("en", { month: "long", year: "numeric" })}`,
      aside,
      body,
    };
  },
};
