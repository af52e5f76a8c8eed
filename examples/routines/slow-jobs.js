// An application: it is in the web console's menu, and `jobnet app slow-jobs` calls it.
export const application = {
  menu: "Slowest jobs of a run",
  form: [
    { name: "owner", label: "Owner", default: "SALES" },
    { name: "network", label: "Network", default: "NIGHTLY" },
    { name: "count", label: "How many", type: "number", default: 5 },
  ],
};

export default async function ({ input: { owner, network, count } }, api) {
  const { run, jobs } = await api.runs.show({ owner, network, run: "last" });
  const slowest = jobs.sort((a, b) => b.elapsedMs - a.elapsedMs).slice(0, count);
  return {
    text: `${owner}/${network}/${run}`,
    rows: slowest.map((job) => ({ Job: job.name, State: job.state, Seconds: job.elapsedMs / 1000 })),
  };
}
