//! A virtual X server with the viewer on it.

use std::io::{BufRead, BufReader};
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use x11rb::connection::Connection;
use x11rb::protocol::Event;
use x11rb::protocol::xproto::{
    self, ClientMessageEvent, ConnectionExt, EventMask, SelectionNotifyEvent,
};
use x11rb::rust_connection::RustConnection;
use x11rb::wrapper::ConnectionExt as _;

const SIZE: [u16; 2] = [1800, 1200];
const PATIENCE: Duration = Duration::from_secs(40);

pub struct Desktop {
    folder: tempfile::TempDir,
    display: String,
    connection: RustConnection,
    server: Child,
    viewer: Option<Child>,
    /// Software drivers that share two cores would only slow each other down.
    _turn: MutexGuard<'static, ()>,
}

#[derive(PartialEq)]
pub struct Screenshot(image::RgbImage);

impl Screenshot {
    pub fn count(&self, color: [u8; 3]) -> usize {
        self.count_where(|pixel| pixel == color)
    }

    pub fn count_where(&self, holds: impl Fn([u8; 3]) -> bool) -> usize {
        let (pixels, _) = self.0.as_raw().as_chunks();
        pixels.iter().filter(|&&pixel| holds(pixel)).count()
    }
}

impl Desktop {
    pub fn new() -> Self {
        static TURN: Mutex<()> = Mutex::new(());
        let turn = TURN.lock().unwrap_or_else(PoisonError::into_inner);
        let arguments = format!(
            "-displayfd 1 -nolisten tcp -screen 0 {}x{}x24",
            SIZE[0], SIZE[1]
        );
        let mut server = Command::new("Xvfb")
            .args(arguments.split(' '))
            .stdout(Stdio::piped())
            .spawn()
            .expect("Xvfb is installed");
        let display = format!(
            ":{}",
            BufReader::new(server.stdout.take().unwrap())
                .lines()
                .next()
                .unwrap()
                .unwrap()
        );
        let connection = x11rb::connect(Some(&display)).unwrap().0;
        Self {
            folder: tempfile::tempdir().unwrap(),
            display,
            connection,
            server,
            viewer: None,
            _turn: turn,
        }
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub fn write(&self, name: &str, text: &str) -> &Self {
        std::fs::write(self.path(name), text).unwrap();
        self
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn view(&mut self, arguments: &str, scale: u32) {
        let mut command = Command::new(env!("CARGO_BIN_EXE_ronder"));
        command.arg("view").args(arguments.split(' '));
        self.start(command, "main.ron", scale);
    }

    /// Starts a program, and waits for its window.
    pub fn start(&mut self, mut command: Command, title: &str, scale: u32) {
        command
            .current_dir(self.folder.path())
            .stderr(std::fs::File::create(self.path("log")).unwrap());
        command
            .env("DISPLAY", &self.display)
            .env("WINIT_X11_SCALE_FACTOR", scale.to_string())
            .env_remove("WAYLAND_DISPLAY");
        self.viewer = Some(command.spawn().unwrap());
        // With no window manager, nothing else gives it the keyboard.
        self.wait_for("the window", || {
            self.try_xdotool(&format!("search --onlyvisible --name {title} windowfocus"))
        });
    }

    pub fn xdotool(&self, line: &str) -> String {
        self.wait_for(line, || self.try_xdotool(line))
    }

    /// At once, because egui takes a long press for no click, and a busy machine makes any wait long.
    pub fn click(&self, [x, y]: [u32; 2]) {
        self.xdotool(&format!("mousemove {x} {y}"));
        self.wait_until_still();
        self.xdotool("click 1");
    }

    pub fn press_slider(&self, [x, y]: [u32; 2]) {
        self.xdotool(&format!("mousemove {x} {y}"));
        self.wait_until_still();
        // A slider misses a press that ends within the same frame.
        self.xdotool("mousedown 1");
        self.wait_until_still();
        self.xdotool("mouseup 1");
    }

    pub fn wait_until(&self, what: &str, is_done: impl Fn(&Screenshot) -> bool) -> Screenshot {
        self.wait_for(what, || Some(self.screenshot()).filter(&is_done))
    }

    pub fn wait_until_still(&self) -> Screenshot {
        self.wait_for("a still screen", || {
            let before = (self.screenshot(), self.viewer_cpu_ticks());
            std::thread::sleep(Duration::from_millis(150));
            if before.1 == self.viewer_cpu_ticks() && before.0 == self.screenshot() {
                Some(before.0)
            } else {
                None
            }
        })
    }

    pub fn wait_for<T>(&self, what: &str, attempt: impl Fn() -> Option<T>) -> T {
        let deadline = Instant::now() + PATIENCE;
        while Instant::now() < deadline {
            if let Some(found) = attempt() {
                return found;
            }
            std::thread::sleep(Duration::from_millis(100));
        }
        let evidence = PathBuf::from(env!("CARGO_TARGET_TMPDIR")).join(format!("{what}.png"));
        self.screenshot().0.save(&evidence).unwrap();
        panic!(
            "waited in vain for {what}: see {}\n{}",
            evidence.display(),
            self.read("log")
        );
    }

    /// The processor time that the viewer has used, in hundredths of a second.
    pub fn viewer_cpu_ticks(&self) -> u64 {
        let status =
            std::fs::read_to_string(format!("/proc/{}/stat", self.viewer.as_ref().unwrap().id()))
                .unwrap();
        status
            .split(' ')
            .skip(13)
            .take(2)
            .map(|ticks| ticks.parse::<u64>().unwrap())
            .sum()
    }

    /// Plays a file manager's part in the XDND protocol.
    pub fn drop_file(&self, name: &str) {
        let x = &self.connection;
        let target = self
            .xdotool("search --onlyvisible --name main.ron")
            .trim()
            .parse()
            .unwrap();
        let source = x.generate_id().unwrap();
        let root = x.setup().roots[0].root;
        let atom = |name: &str| {
            x.intern_atom(false, name.as_bytes())
                .unwrap()
                .reply()
                .unwrap()
                .atom
        };
        let send = |kind: &str, data: [u32; 5]| {
            x.send_event(
                false,
                target,
                EventMask::NO_EVENT,
                ClientMessageEvent::new(32, target, atom(kind), data),
            )
            .unwrap()
            .check()
            .unwrap()
        };
        x.create_window(
            0,
            source,
            root,
            0,
            0,
            1,
            1,
            0,
            xproto::WindowClass::INPUT_ONLY,
            0,
            &Default::default(),
        )
        .unwrap();
        x.set_selection_owner(source, atom("XdndSelection"), x11rb::CURRENT_TIME)
            .unwrap();
        send("XdndEnter", [source, 5 << 24, atom("text/uri-list"), 0, 0]);
        send(
            "XdndPosition",
            [
                source,
                0,
                100 << 16 | 100,
                x11rb::CURRENT_TIME,
                atom("XdndActionCopy"),
            ],
        );

        let asked = self.wait_for("a request for the file", || {
            match x.poll_for_event().unwrap()? {
                Event::SelectionRequest(request) => Some(request),
                _ => None,
            }
        });
        let uri = format!("file://{}\r\n", self.path(name).display());
        x.change_property8(
            xproto::PropMode::REPLACE,
            asked.requestor,
            asked.property,
            asked.target,
            uri.as_bytes(),
        )
        .unwrap();
        let xproto::SelectionRequestEvent {
            time,
            requestor,
            selection,
            target: format,
            property,
            ..
        } = asked;
        let answer = SelectionNotifyEvent {
            response_type: xproto::SELECTION_NOTIFY_EVENT,
            sequence: 0,
            time,
            requestor,
            selection,
            target: format,
            property,
        };
        x.send_event(false, requestor, EventMask::NO_EVENT, answer)
            .unwrap();
        send("XdndDrop", [source, 0, x11rb::CURRENT_TIME, 0, 0]);
    }

    fn try_xdotool(&self, line: &str) -> Option<String> {
        let output = Command::new("xdotool")
            .args(line.split(' '))
            .env("DISPLAY", &self.display)
            .output()
            .expect("xdotool is installed");
        if output.status.success() {
            Some(String::from_utf8(output.stdout).unwrap())
        } else {
            None
        }
    }

    pub fn screenshot(&self) -> Screenshot {
        let root = self.connection.setup().roots[0].root;
        let bgra = self
            .connection
            .get_image(
                xproto::ImageFormat::Z_PIXMAP,
                root,
                0,
                0,
                SIZE[0],
                SIZE[1],
                u32::MAX,
            )
            .unwrap()
            .reply()
            .unwrap()
            .data;
        let mut rgb = Vec::with_capacity(bgra.len());
        for &[blue, green, red, _] in bgra.as_chunks().0 {
            rgb.extend_from_slice(&[red, green, blue]);
        }
        Screenshot(image::RgbImage::from_raw(SIZE[0].into(), SIZE[1].into(), rgb).unwrap())
    }
}

impl Drop for Desktop {
    fn drop(&mut self) {
        for child in self.viewer.iter_mut().chain([&mut self.server]) {
            let _ = child.kill().and_then(|()| child.wait());
        }
    }
}
