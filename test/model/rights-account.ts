/* The model's own account of users, grants and authors, with what docs/users.md makes of them. It reads nothing of the store. */

const key = (...parts) => parts.join(" ");
const gist = (definition) => ({ ...definition, hold: undefined });

export class RightsAccount {
  /** The owners of each user. */
  users = new Map();
  grants = new Map();
  /** For each network and version: its definition, and the user who wrote it. An administrator is `undefined`. */
  networks = new Map();
  /** The authors of runs. */
  runs = new Map();

  saveUser({ user, owner, owners }) {
    // An author is this object, so a later user of the same name is somebody else.
    this.users.getOrInsert(user, { name: user }).owners = [owner, ...owners];
  }

  deleteUser({ user }) {
    this.users.get(user).owners = [];
    this.users.get(user).name = undefined;
    this.users.delete(user);
    for (const [id, grant] of this.grants)
      if (grant.granteeType === "user" && grant.grantee === user) this.grants.delete(id);
  }

  grantAccess(grant) {
    this.grants.set(key(grant.network, grant.granteeType, grant.grantee), grant);
  }

  revokeAccess({ network, granteeType, grantee }) {
    this.grants.delete(key(network, granteeType, grantee));
  }

  /** These definitions have been applied. */
  define(definitions, as) {
    for (const definition of definitions.filter(({ kind }) => kind === "network")) {
      const id = key(definition.name, definition.version);
      if (!Bun.deepEquals(gist(this.networks.get(id)?.definition), gist(definition)))
        this.networks.set(id, { definition, author: this.users.get(as) });
    }
  }

  deleteNetwork(name) {
    for (const [id, { definition }] of this.networks) if (definition.name === name) this.networks.delete(id);
    for (const [id, grant] of this.grants) if (grant.network === name) this.grants.delete(id);
  }

  addRun(id, { name, version }) {
    this.runs.set(id, this.networks.get(key(name, version))?.author);
  }

  /** The run takes text from its master. That of two users leaves it an author who reaches nothing. */
  takeText({ id, definition: { name, version } }) {
    const [before, author] = [this.runs.get(id), this.networks.get(key(name, version))?.author];
    if (author && author !== before) this.runs.set(id, before ? { owners: [] } : author);
  }

  grantsTo({ name, owners }) {
    return [...this.grants.values()].filter(({ granteeType, grantee }) =>
      granteeType === "user" ? grantee === name : owners.includes(grantee),
    );
  }

  /** Without a network, the owner's other objects are meant. */
  reaches(who, access, owner, network) {
    const isGranted = (grant) => grant.network === network && (access === "read" || grant.access.includes(access));
    return who.owners.includes(owner) || this.grantsTo(who).some(isGranted);
  }

  /** For a mailbox that is named like an owner. */
  maySend(who, mailbox) {
    const holders = [...this.users.values()].filter(({ owners }) => owners.includes(mailbox));
    const known = [...who.owners, ...this.grantsTo(who).map(({ owner }) => owner)];
    return [mailbox, ...holders.flatMap(({ owners }) => owners)].some((owner) => known.includes(owner));
  }

  /** Whether the run's owner or author passes the test. */
  runMay({ id, owner, network }, test) {
    const author = this.runs.get(id);
    if (!author) return true;
    return test({ owners: [owner] }) || (this.reaches(author, "write", owner, network) && test(author));
  }
}
