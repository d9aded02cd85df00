import type { AlertStatus } from '#lib/contracts';
import { type Shelves, Refusal, type Shelf } from '#lib/kernel';
import type { Day } from '#lib/values';

/** What the workflow must know of an alert. Its story and evidence are in its events. */
export interface AlertFile {
  product: string;
  tradingDay: Day;
  subjectKey: string;
  /** Counts the analysts' steps from 1. A new finding does not change it. */
  version: number;
  status: AlertStatus;
  lastActor?: string;
}

export const alertFiles = (shelves: Shelves): Shelf<AlertFile> => shelves.shelf('alerts');

export const unknownAlert = (alertId: string): Refusal =>
  new Refusal('unknown-alert', `There is no alert "${alertId}".`, 'not-found');
