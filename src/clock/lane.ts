/** Lets a bounded number of tasks run at once, and the others in their order. */
export class Lane {
  private taken = 0;
  private readonly waiting: (() => void)[] = [];

  constructor(private readonly places: number) {}

  async take<Result>(task: () => Promise<Result>): Promise<Result> {
    if (++this.taken > this.places) await new Promise<void>((resume) => this.waiting.push(resume));
    try {
      return await task();
    } finally {
      this.taken -= 1;
      this.waiting.shift()?.();
    }
  }
}
