import { z } from "zod";
import { formatAddress } from "../../definitions/base/names.ts";
import { parseOrRefuse } from "../../definitions/base/schema-findings.ts";
import { fields, listOf, name, oneOf } from "../../definitions/base/values.ts";
import { ACCESSES, type Access, userName } from "../../definitions/kinds/user.ts";
import { message } from "../../messages/message.ts";
import { notFound } from "../../messages/refusal.ts";
import { deleteGrant, findUser, listGrantRows, storeGrant } from "../../store/queries/users.ts";
import { listLimit, networkAddress, networkFilter, requireNetwork } from "../base/find.ts";
import { done, doneSchema, operation } from "../base/operation.ts";
import { narrowed, requireOwner } from "../base/rights.ts";

const grantAddress = { ...networkAddress, granteeType: oneOf("user", "owner"), grantee: userName };

export const listGrants = operation({
  summary: "List who is granted what on networks",
  input: fields({ ...networkFilter, limit: listLimit }),
  output: z.object({
    grants: z.array(
      z.object({
        owner: z.string(),
        network: z.string(),
        granteeType: z.enum(["user", "owner"]),
        grantee: z.string(),
        access: z.array(z.enum(ACCESSES)),
      }),
    ),
  }),
  run: ({ monitor, actor }, { limit, ...filter }) => ({
    grants: listGrantRows(monitor.store, filter, narrowed(actor, filter).reach, limit).map((row) => ({
      ...row,
      access: row.access.split(",") as Access[],
    })),
  }),
});

export const grantAccess = operation({
  summary: "Grant a user, or the users of an owner, access to one network. A grantee cannot pass it on",
  input: fields({ ...grantAddress, access: listOf(oneOf(...ACCESSES)).default(["read"]) }),
  output: doneSchema,
  run: ({ monitor, actor }, input) =>
    monitor.transact(actor.name, (work) => {
      const { granteeType, grantee } = input;
      requireOwner(actor, input.owner);
      const { owner, name: network } = requireNetwork(work, actor, input);
      if (granteeType === "user" && !findUser(work.store, grantee)) throw notFound(`The user ${grantee}`);
      if (granteeType === "owner") parseOrRefuse(fields({ grantee: name }), { grantee });
      const access = ACCESSES.filter((one) => one === "read" || input.access.includes(one)).join();
      storeGrant(work.store, { owner, network, granteeType, grantee, access });
      return done(work, message("accessGranted", { grantee: `${granteeType} ${grantee}`, access }), { owner, network });
    }),
});

export const revokeAccess = operation({
  summary: "Withdraw a grant",
  input: fields(grantAddress),
  output: doneSchema,
  run: ({ monitor, actor }, input) =>
    monitor.transact(actor.name, (work) => {
      const grantee = `${input.granteeType} ${input.grantee}`;
      requireOwner(actor, input.owner);
      if (deleteGrant(work.store, input) === 0) throw notFound(`A grant on ${formatAddress(input)} to ${grantee}`);
      return done(work, message("accessRevoked", { grantee }), input);
    }),
});
