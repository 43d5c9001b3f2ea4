/** The selection: its panel, and what it adds to the map. */
import type { Setting } from '../answers.ts';
import type { Coverage } from '../coverage.ts';
import type { Selection } from './address.ts';
import type { Camera } from './camera.ts';
import type { Picture } from './drawing.ts';
import { byId, element } from './elements.ts';
import type { Moment } from './moments.ts';
import { NodePanel } from './node-panel.ts';
import { showFailure } from './notices.ts';
import type { Playback } from './playback.ts';
import { ask } from './queries.ts';
import { StoryPanel } from './story-panel.ts';

/** A flood of 30 ms then takes 3 s. */
const SLOW_SPEED = 0.01;
const HINT = 'Choose a node on the map for its state and events';

export class Inspector {
  selection: Selection = {};
  private panel: NodePanel | StoryPanel | null = null;
  /** The camera can turn to a selection only once that time's positions have come. */
  private isToBeShown = false;

  constructor(
    private readonly setting: Setting,
    private readonly coverage: Coverage,
    private readonly playback: Playback,
    private readonly camera: Camera,
    private readonly onChange: () => void,
  ) {}

  /** Among many items, the one that the open story is about. */
  get item(): string | undefined {
    return this.setting.items + this.setting.names.length > 0 && this.panel instanceof StoryPanel
      ? this.panel.story.name
      : undefined;
  }

  /** A request takes the time to its decisive attempt, unless `keepTime` is set. */
  select(selection: Selection, keepTime = false): void {
    const { node, request } = selection;
    const { setting, playback } = this;
    if (this.panel instanceof StoryPanel && node === undefined) this.camera.focus = null;
    if (byId('detail').contains(document.activeElement)) byId('detail').focus();
    this.selection = selection;
    this.panel = null;
    this.isToBeShown = true;
    byId('clear').hidden = node === undefined && request === undefined;
    if (request !== undefined) {
      this.say(`Reading request ${request}…`);
      this.openStory(selection, request, keepTime).catch(showFailure);
    } else if (node === undefined)
      this.say(`${HINT}${this.setting.isUnmodified ? '' : ', or a request below for its story'}.`);
    else if (node >= setting.nodes) this.say(`There is no node ${node}: they go from 0 to ${setting.nodes - 1}.`);
    else {
      this.panel = new NodePanel(node, this.coverage, (row) => {
        playback.pauseAt(row.t);
        if (row.request !== null) this.select({ request: row.request }, true);
        this.onChange();
      });
    }
    this.onChange();
  }

  pictureOf(moment: Moment): Picture {
    const { panel, camera, coverage } = this;
    const isStory = panel instanceof StoryPanel;
    const node = isStory ? panel.story.node : this.selection.node;
    const attempt = isStory ? panel.attemptAt(moment.t) : undefined;
    const place = moment.positions[node ?? -1];
    if (this.isToBeShown && place !== undefined) {
      this.isToBeShown = false;
      const involved = attempt && [...attempt.path, ...attempt.marks.map(({ to }) => to)];
      if (involved) camera.frame([place, ...involved.flatMap((each) => moment.positions[each] ?? [])]);
      else if (camera.focus !== null) camera.reveal(place);
    }
    const qualities = node === undefined || isStory ? [] : coverage.qualitiesOf(node, moment);
    // The links of a whole ad hoc network would bury those of one node.
    const links = qualities.length > 0 && coverage.accessPoint === null ? [] : coverage.links(moment);
    return { moment, node, attempt, qualities, links, offNetwork: coverage.offNetwork(moment) };
  }

  refresh(moment: Moment): void {
    const { panel, playback } = this;
    if (panel instanceof NodePanel) panel.refresh(moment, playback.isMoving);
    else panel?.refresh(moment.t);
  }

  /** In a live run, a story that was open may have gone on. */
  logGrew(): void {
    const { panel, selection } = this;
    if (panel instanceof StoryPanel && panel.story.outcome === 'open')
      this.openStory(selection, panel.story.request, true).catch(showFailure);
  }

  private async openStory(selection: Selection, request: string, keepTime: boolean): Promise<void> {
    const { playback, onChange } = this;
    const story = await ask('story', { request });
    if (this.selection !== selection) return;
    if (story === null) return this.say(`The log has no request ${request}.`);
    const goTo = (t: number): void => {
      playback.pauseAt(t);
      this.isToBeShown = true;
      onChange();
    };
    this.panel = new StoryPanel(story, goTo, (t) => {
      goTo(t);
      [playback.speed, playback.mode] = [SLOW_SPEED, 'playing'];
    });
    if (!keepTime) goTo(story.attempts[story.decisive]?.until ?? story.t);
    onChange();
  }

  private say(text: string): void {
    byId('detail').replaceChildren(element('p', 'quiet', text));
  }
}
