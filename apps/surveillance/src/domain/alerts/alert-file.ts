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
  /** The next three are missing in a file of stored format 1. */
  assignee?: string | null;
  investigationId?: string | null;
  /** From when it is escalated, or closed by a supervisor, and for good. */
  needsSupervisor?: boolean;
}

/** Apart from the file, because detectors write it without reading. Only for an alert that has grown. */
export interface LatestFinding {
  count: number;
  summary: string;
}

export const newFile = (product: string, tradingDay: Day, subjectKey: string): AlertFile => ({
  product,
  tradingDay,
  subjectKey,
  version: 1,
  status: 'open',
  assignee: null,
  investigationId: null,
  needsSupervisor: false,
});

export const latestFindings = (shelves: Shelves): Shelf<LatestFinding> => shelves.shelf('latest-findings');

export const alertFiles = (shelves: Shelves): Shelf<AlertFile> => shelves.shelf('alerts');

export const unknownAlert = (alertId: string): Refusal =>
  new Refusal('unknown-alert', `There is no alert "${alertId}".`, 'not-found');
