import { formatAddress, pageOf } from "../../definitions/base/names.ts";
import { ActionButton } from "./forms.tsx";
import { Live, Time } from "./parts.tsx";
import { Table } from "./tables.tsx";
import type { Pages } from "./visit.ts";

const MOST_SHOWN = 500;

export const outboxPages: Pages = {
  async "GET /outbox"(v) {
    const { entries } = await v.client("listOutbox", { limit: MOST_SHOWN });
    const body = (
      <Live name="outbox">
        <Table
          of={entries}
          columns={{
            To: (one) => <span class="text">{one.to}</span>,
            From: ({ owner, network, run, job }) =>
              owner && network ? (
                <a href={pageOf({ owner, network, run, job })}>
                  {formatAddress({ owner, network, run: run ?? undefined, job: job ?? undefined })}
                </a>
              ) : (
                owner
              ),
            Queued: (one) => <Time v={v} at={one.queuedAt} />,
            Tries: (one) => one.tries,
            "Next try": (one) =>
              one.parked ? (
                <span class="state not-ok">parked</span>
              ) : (
                one.nextTryAt && <Time v={v} at={one.nextTryAt} />
              ),
            "Last error": (one) => <span class="text">{one.lastError}</span>,
            Actions: ({ id }) => (
              <ActionButton
                v={v}
                operation="discardMessage"
                input={{ id }}
                label="Discard"
                confirm="Never deliver it?"
              />
            ),
          }}
        />
      </Live>
    );
    const aside = <ActionButton v={v} operation="retryOutbox" label="Try all now" />;
    return { title: "Outbox", aside, body, live: true };
  },
};
