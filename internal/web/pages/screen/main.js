// The browser screen's page: the picture, and the few things drawn over it.

import { follow } from "../common/api.js";
import { find, html, keyedList, setText } from "../common/dom.js";
import { colourOf } from "../common/format.js";
import { invitations } from "../common/invitation.js";
import { Transport } from "../common/transport.js";
import { Clock } from "./clock.js";
import { tuneIn } from "./packets.js";
import { choosePainter } from "./painters.js";
import { Pictures } from "./pictures.js";
import { Sound } from "./sound.js";

const STILL_MS = 3000;

/** Why there is no picture, if the trouble is on this side. */
let fault = "";

function startSignal() {
  /** @type {HTMLCanvasElement} */
  const canvas = find("#picture");
  const paint = choosePainter(canvas);
  if (!paint) {
    fault = "This browser cannot draw the video: it has neither WebCodecs nor WebGL.";
    return;
  }
  const clock = new Clock();
  const sound = new Sound(clock, (blocked) => (find("#unmute").hidden = !blocked));
  const pictures = new Pictures(canvas, paint, (now) => sound.positionAt(now) ?? clock.positionAt(now));

  tuneIn("/api/sound", {
    whileHidden: true,
    restart() {
      clock.reset();
      sound.reset();
    },
    take(packet) {
      clock.observe(packet);
      sound.play(packet);
    },
  });
  tuneIn("/api/pictures", {
    whileHidden: false,
    restart(refusal) {
      fault = refusal;
      pictures.reset();
    },
    take(packet) {
      clock.observe(packet);
      pictures.add(packet);
    },
  });
  // A browser allows sound only once someone has touched the page.
  for (const gesture of ["click", "keydown"]) addEventListener(gesture, () => sound.allow());
}

function offerFullScreen() {
  const toggle = () => (document.fullscreenElement ? document.exitFullscreen() : document.documentElement.requestFullscreen());
  find("#full").hidden = !document.fullscreenEnabled;
  find("#full").onclick = find("#picture").ondblclick = toggle;
  addEventListener("keydown", (event) => {
    if (event.key === "f" && !event.ctrlKey && !event.metaKey) toggle();
  });
}

function hideBarWhenStill() {
  let timer = 0;
  const stir = () => {
    document.body.classList.remove("still");
    clearTimeout(timer);
    timer = setTimeout(() => document.body.classList.add("still"), STILL_MS);
  };
  for (const event of ["pointermove", "pointerdown", "keydown"]) addEventListener(event, stir);
  stir();
}

/** A canvas, unlike a video element, does not keep the display awake by itself. */
function keepAwake() {
  // The lock is a courtesy, which a browser may lack or refuse, and drops with a hidden page.
  const lock = () => navigator.wakeLock?.request().catch(() => {});
  document.addEventListener("visibilitychange", lock);
  lock();
}

const transport = new Transport(find("#transport"));
const showGuests = keyedList(
  find("#guests"),
  (/** @type {import("../common/api.js").Link} */ link) => link.id,
  ({ id }) => {
    const name = html("bdi");
    const element = html("li", {}, html("span", { class: "badge" }, String(id + 1)), name);
    element.style.setProperty("--colour", colourOf(id));
    return { element, update: (link) => setText(name, link.name) };
  },
);

startSignal();
offerFullScreen();
hideBarWhenStill();
keepAwake();
follow({
  invite: invitations(),
  show(status) {
    document.body.dataset.state = status.state;
    setText(find("#message"), fault || (status.state === "playing" ? "" : status.message || status.state));
    showGuests(status.links.filter((link) => link.present));
    transport.update(status);
  },
  lose(reason) {
    document.body.dataset.state = "lost";
    setText(find("#message"), reason);
    transport.update(undefined);
  },
});
