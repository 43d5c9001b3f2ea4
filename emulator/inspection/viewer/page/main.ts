/** Puts the page together, and runs its two loops: drawing, and polling the server. */
import type { Sample, Setting } from '../answers.ts';
import { Coverage } from '../coverage.ts';
import { readAddress, selectionFrom, writeAddress } from './address.ts';
import { Chart } from './charts.ts';
import { bindControls, type Control } from './controls.ts';
import { byId, setText } from './elements.ts';
import { Inspector } from './inspector.ts';
import { ItemPicker } from './item-picker.ts';
import { fitLegend } from './legend.ts';
import { NetworkMap } from './map.ts';
import { type Moment, Moments } from './moments.ts';
import { showFailure, showNotices } from './notices.ts';
import { Playback } from './playback.ts';
import { ask } from './queries.ts';
import { RequestList } from './request-list.ts';
import { Theme } from './theme.ts';
import { Transport } from './transport.ts';

const LIVE_POLL_MS = 300;
/** Polling goes on after the end, since it tells `run --watch` that someone is still looking. */
const IDLE_POLL_MS = 2000;
const PANELS_MS = 200;
/** A tab that was hidden does not leap ahead. */
const LONGEST_FRAME_MS = 250;
const JUMP_SECONDS = 10;
const ZOOM_STEP = 1.5;

class Page {
  private readonly playback = new Playback();
  private readonly samples: Sample[] = [];
  private readonly theme: Theme;
  private readonly moments: Moments;
  private readonly map: NetworkMap;
  private readonly transport: Transport;
  private readonly inspector: Inspector;
  private readonly picker: ItemPicker;
  private readonly requests: RequestList;
  private readonly charts: Chart[];
  private moment: Moment | null = null;
  private isStale = true;
  private drawnAt = 0;
  private panelTimer: number | null = null;

  constructor(setting: Setting) {
    const { playback, changed } = this;
    document.title = `${setting.name} · Driftcast`;
    setText(byId('name'), setting.name);
    setText(byId('description'), setting.description);
    document.body.classList.toggle('unmodified', setting.isUnmodified);
    if (setting.isUnmodified) byId('sought').setAttribute('placeholder', 'Node 17');
    const coverage = new Coverage(setting);
    fitLegend(setting, coverage.isGraded);
    this.theme = new Theme(changed);
    this.moments = new Moments(setting, changed);
    this.map = new NetworkMap(setting, (node) => this.inspector.select(node === undefined ? {} : { node }), changed);
    this.transport = new Transport(playback, setting, changed);
    this.inspector = new Inspector(setting, coverage, playback, this.map.camera, changed);
    this.picker = new ItemPicker(setting.items, setting.names, changed);
    this.requests = new RequestList(playback, this.picker, (request) => this.inspector.select({ request }));
    this.charts = Chart.all(setting, (t) => this.transport.seek(t));
    bindControls(this.controls(), changed);
    byId('find').addEventListener('submit', (event) => {
      event.preventDefault();
      const typed = byId<HTMLInputElement>('sought').value.trim();
      const sought = typed.toLowerCase();
      const item = [typed, sought].find((name) => this.picker.has(name));
      if (item !== undefined) this.picker.pick(item);
      else this.inspector.select(selectionFrom(sought.replace(/node|request/, '').trim()));
      byId('map').focus();
    });
    addEventListener('hashchange', () => this.goToAddress());
  }

  async start(): Promise<void> {
    await this.poll();
    this.goToAddress();
    this.draw(performance.now());
    for (;;) {
      await new Promise((wake) => setTimeout(wake, this.playback.isLive ? LIVE_POLL_MS : IDLE_POLL_MS));
      await this.poll().catch(showFailure);
    }
  }

  private readonly changed = (): void => {
    this.isStale = true;
  };

  private controls(): Control[] {
    const { playback, transport, inspector, theme } = this;
    const { camera } = this.map;
    return [
      { id: 'play', keys: [' ', 'k'], act: () => playback.toggle() },
      { id: 'previous', keys: [','], act: () => transport.step('previous', inspector.selection) },
      { id: 'next', keys: ['.'], act: () => transport.step('next', inspector.selection) },
      { id: 'live', keys: [], act: () => playback.follow() },
      { keys: ['j'], act: () => playback.seek(playback.t - JUMP_SECONDS) },
      { keys: ['l'], act: () => playback.seek(playback.t + JUMP_SECONDS) },
      { keys: ['['], act: () => playback.shiftSpeed(-1) },
      { keys: [']'], act: () => playback.shiftSpeed(1) },
      { id: 'zoom-in', keys: ['+', '='], act: () => camera.zoom(ZOOM_STEP) },
      { id: 'zoom-out', keys: ['-'], act: () => camera.zoom(1 / ZOOM_STEP) },
      { id: 'fit', keys: ['0'], act: () => camera.frame([]) },
      { keys: ['/'], act: () => byId<HTMLInputElement>('sought').select() },
      { id: 'clear', keys: ['escape'], act: () => inspector.select({}) },
      { id: 'theme', keys: ['t'], act: () => theme.toggle() },
    ];
  }

  private goToAddress(): void {
    const { t, selection, item } = readAddress();
    this.picker.pick(item);
    if (t !== null) this.playback.pauseAt(t);
    else if (this.playback.isLive) this.playback.follow();
    this.inspector.select(selection, t !== null);
  }

  private async poll(): Promise<void> {
    const { playback, samples } = this;
    const progress = await ask('progress', { samples: samples.length });
    const hasGrown = progress.until !== playback.until || progress.samples.length > 0;
    if (hasGrown || playback.isLive !== (progress.state === 'live')) this.changed();
    playback.learn(progress);
    showNotices(progress.notices);
    if (!hasGrown) return;
    this.map.camera.world = progress.bounds;
    samples.push(...progress.samples);
    for (const chart of this.charts) chart.plot(samples);
    this.inspector.logGrew();
  }

  private draw(now: number): void {
    const { playback } = this;
    requestAnimationFrame((next) => this.draw(next));
    const elapsed = Math.min(LONGEST_FRAME_MS, Math.max(0, now - this.drawnAt));
    this.drawnAt = now;
    if (!this.isStale && !playback.isMoving) return;
    this.isStale = false;
    // Time waits for its scene. Otherwise, at speed, it could outrun every answer.
    if (this.moment !== null) playback.advance(elapsed / 1000);
    this.moment = this.moments.now(playback, this.inspector.item ?? this.picker.item);
    if (this.moment !== null) this.map.show(this.inspector.pictureOf(this.moment), this.theme.palette);
    this.transport.refresh(this.moment);
    for (const chart of this.charts) chart.point(playback.t);
    this.panelTimer ??= window.setTimeout(() => this.refreshPanels(), PANELS_MS);
  }

  private refreshPanels(): void {
    const { playback, inspector, moment } = this;
    this.panelTimer = null;
    this.requests.refresh();
    if (moment !== null) inspector.refresh(moment);
    writeAddress(playback.mode === 'following' ? null : playback.t, inspector.selection, this.picker.item);
  }
}

ask('setting', {})
  .then((setting) => new Page(setting).start())
  .catch(showFailure);
