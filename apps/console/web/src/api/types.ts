import type { paths } from '../../generated/api';

type Readable = { [Path in keyof paths]: paths[Path]['get'] extends object ? Path : never }[keyof paths];

export type Answer<Path extends Readable> = paths[Path]['get'] extends {
  responses: { 200: { content: { 'application/json': infer Data } } };
}
  ? Data
  : never;

export type Item<Path extends Readable> = Answer<Path> extends { items: (infer One)[] } ? One : never;

export type Body<
  Path extends keyof paths,
  Method extends 'post' | 'patch' | 'put' = 'post',
> = paths[Path][Method] extends {
  requestBody: { content: { 'application/json': infer Data } };
}
  ? Data
  : never;

export type Caller = Answer<'/v1/me'>;
export type Alert = Item<'/v1/alerts'>;
export type AlertStory = Answer<'/v1/alerts/{alertId}'>;
export type Finding = AlertStory['findings'][number];
export type Suspect = Item<'/v1/suspected-mistrades'>;
export type Case = Answer<'/v1/mistrades/{caseId}'>;
export type Trade = Item<'/v1/trades'>;
export type AssessedTrade = Item<'/v1/assessments'>;
export type Profile = Answer<'/v1/members/{member}/profile'>;
export type Replay = Answer<'/v1/instruments/{instrument}/replay'>;
export type Detector = Item<'/v1/detectors'>;
export type ImportRecord = Answer<'/v1/imports/{importId}'>;
