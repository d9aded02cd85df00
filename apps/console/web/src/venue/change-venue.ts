import { answerOf, client } from '../api/client';
import type { Body } from '../api/types';

export const changeVenue = (body: Body<'/v1/venue', 'patch'>) =>
  answerOf(client.PATCH('/v1/venue', { body }));
