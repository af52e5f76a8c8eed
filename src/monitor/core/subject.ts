export interface Subject {
  readonly owner?: string | undefined;
  readonly network?: string | undefined;
  readonly run?: number | undefined;
  readonly job?: string | undefined;
}
