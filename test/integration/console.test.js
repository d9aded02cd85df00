import { shareOneDesk } from '../support/console.js';
import { describeIfFound, findOnPath } from '../support/programs.js';
import { cases } from './console/cases.js';
import { everyPage } from './console/every-page.js';
import { investigating } from './console/investigating.js';
import { signingIn } from './console/signing-in.js';
import { triage } from './console/triage.js';
import { venue } from './console/venue.js';

// The shell draws pages as the whole browser does, and spares the cost of a window round each.
const CHROMIUM =
  process.env.CHROMIUM_PATH ||
  findOnPath('chromium-headless-shell', 'chromium', 'chromium-browser', 'google-chrome');

describeIfFound(CHROMIUM, 'Install Chromium, or set CHROMIUM_PATH.', 'the console in Chromium', () => {
  shareOneDesk(CHROMIUM);
  describe('signing in', signingIn);
  describe('investigating', investigating);
  describe('triage', triage);
  describe('cases', cases);
  describe('the venue', venue);
  // It ends the instance, so it comes last.
  describe('every page', everyPage);
});
