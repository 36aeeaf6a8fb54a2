//! The inspector: a toolbar, parameters and passes on the right, and the graph or the lifetime chart below.

mod counts;
mod errors;
mod graph;
mod lifetimes;
mod params;
mod passes;
mod picture;
mod texture;

use std::time::{Duration, Instant};

use egui::{Align, Key, Layout, Panel, RichText, Ui};

use super::camera::Mode;
use super::input::{self, Taken};
use super::session::Session;
use super::surface::Screen;
use super::theme;

const NOTICE_TIME: Duration = Duration::from_secs(4);

#[derive(Clone, Copy, Default, PartialEq)]
enum Tab {
    #[default]
    Graph,
    Lifetimes,
    Warnings,
}

#[derive(Default)]
pub struct Panels {
    is_hidden: bool,
    mode: Mode,
    tab: Tab,
    graph: graph::Viewport,
    notice: Option<(String, Instant)>,
    picked: Option<ronder_scene::Hit>,
}

impl Panels {
    pub fn notify(&mut self, text: impl Into<String>) {
        let text = text.into();
        crate::console::message(crate::escape::line(&text));
        self.notice = Some((text, Instant::now()));
    }

    pub fn show(&mut self, ui: &mut Ui, session: &mut Session, screen: &mut Screen) {
        let taken = input::take(ui.ctx(), session);
        self.handle_keys(ui, session, screen, &taken);
        if !self.is_hidden {
            Panel::top("toolbar")
                .frame(egui::Frame::new().fill(theme::PANEL).inner_margin(6))
                .show(ui, |ui| self.toolbar(ui, session));
            Panel::bottom("plan")
                .resizable(true)
                .default_size(220.0)
                .min_size(80.0)
                .show(ui, |ui| self.plan(ui, session));
            Panel::right("inspector")
                .resizable(false)
                .exact_size(310.0)
                .show(ui, |ui| {
                    egui::ScrollArea::vertical()
                        .auto_shrink(false)
                        .show(ui, |ui| {
                            if let Some(notice) = params::show(ui, session) {
                                self.notify(notice);
                            }
                            texture::show(ui, session);
                            counts::show(ui, session);
                            passes::show(ui, session);
                        });
                });
        }
        egui::CentralPanel::no_frame().show(ui, |ui| {
            let area = picture::show(ui, session, self.mode, &taken, &mut self.picked);
            errors::overlay(ui, area, session);
            if let Some(text) = session.slow_load() {
                picture::caption(ui, area.center(), egui::Align2::CENTER_CENTER, &text);
            }
            self.notice
                .take_if(|(_, since)| since.elapsed() >= NOTICE_TIME);
            if let Some((text, since)) = &self.notice {
                picture::caption(
                    ui,
                    area.center_bottom() - egui::vec2(0.0, 12.0),
                    egui::Align2::CENTER_BOTTOM,
                    text,
                );
                ui.ctx()
                    .request_repaint_after(NOTICE_TIME.saturating_sub(since.elapsed()));
            }
        });
    }

    fn handle_keys(&mut self, ui: &Ui, session: &mut Session, screen: &mut Screen, taken: &Taken) {
        let is_typing = ui.ctx().egui_wants_keyboard_input();
        let is_free = |key| !is_typing && !taken.keys.contains(&key);
        let pressed = |key| is_free(key) && ui.input(|input| input.key_pressed(key));
        self.is_hidden ^= pressed(Key::F1);
        session.choices.is_paused ^= pressed(Key::Space);
        if pressed(Key::F) {
            self.mode = if self.mode == Mode::Fly {
                Mode::Orbit
            } else {
                Mode::Fly
            };
        }
        if pressed(Key::R) {
            session.set_camera(None);
        }
        if pressed(Key::C) {
            session.toggle_frozen_culling();
        }
        if pressed(Key::Escape) {
            self.picked = None;
            texture::select(session, None);
        }
        if pressed(Key::F12) {
            self.screenshot(session);
        }
        if pressed(Key::F5) {
            screen.restart();
        }
    }

    fn screenshot(&mut self, session: &mut Session) {
        match session.screenshot() {
            Ok(path) => self.notify(format!("Saved {}", path.display())),
            Err(error) => self.notify(error.message()),
        }
    }

    fn toolbar(&mut self, ui: &mut Ui, session: &mut Session) {
        ui.horizontal(|ui| {
            ui.label(RichText::new("Ronder").strong().color(theme::ACCENT));
            texture::output_menu(ui, session);
            ui.separator();
            ui.selectable_value(&mut self.mode, Mode::Orbit, "Orbit")
                .on_hover_text(
                    "Drag to circle the target, right-drag to pan, scroll to zoom. F switches.",
                );
            ui.selectable_value(&mut self.mode, Mode::Fly, "Fly")
                .on_hover_text("Drag to look around, and move with W A S D Q E. F switches.");
            let has_moved = session.choices.camera.is_some();
            let reset = ui.add_enabled(has_moved, egui::Button::new("Reset view"));
            if reset.on_hover_text("R").clicked() {
                session.set_camera(None);
            }
            ui.separator();
            ui.toggle_value(&mut session.choices.is_paused, "Pause")
                .on_hover_text("Space");
            if ui
                .selectable_label(session.choices.culling_camera.is_some(), "Freeze culling")
                .on_hover_text("C. Move the camera afterwards to see what was left out.")
                .clicked()
            {
                session.toggle_frozen_culling();
            }
            if ui.button("Screenshot").on_hover_text("F12").clicked() {
                self.screenshot(session);
            }
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                let [width, height] = session.choices.job.settings.size;
                ui.weak(format!("{width} × {height}   F1 hides the panels"));
                match (session.errors().error_count(), session.renderer.progress()) {
                    (0, 1.0) => ui.weak(if session.renderer.is_idle() {
                        "idle  "
                    } else {
                        "running  "
                    }),
                    (0, progress) => ui.add(
                        egui::ProgressBar::new(progress)
                            .desired_width(120.0)
                            .show_percentage(),
                    ),
                    (errors, _) => {
                        ui.colored_label(theme::ERROR, crate::console::count(errors, "error"))
                    }
                };
            });
        });
    }

    fn plan(&mut self, ui: &mut Ui, session: &mut Session) {
        let warnings = session.warnings();
        if warnings.is_empty() && self.tab == Tab::Warnings {
            self.tab = Tab::Graph;
        }
        ui.add_space(3.0);
        ui.horizontal(|ui| {
            ui.selectable_value(&mut self.tab, Tab::Graph, "Graph");
            ui.selectable_value(&mut self.tab, Tab::Lifetimes, "Lifetimes");
            if !warnings.is_empty() {
                ui.selectable_value(
                    &mut self.tab,
                    Tab::Warnings,
                    RichText::new(crate::console::count(warnings.len(), "warning"))
                        .color(theme::ACCENT),
                );
            }
            ui.with_layout(Layout::right_to_left(Align::Center), graph::legend);
        });
        let Some(current) = &session.current else {
            return ui.take_available_space();
        };
        match self.tab {
            Tab::Graph => {
                if let Some(port) = graph::show(ui, current, &mut self.graph) {
                    texture::select(session, Some(port));
                }
            }
            Tab::Lifetimes => lifetimes::show(ui, &current.report),
            Tab::Warnings => {
                egui::ScrollArea::both()
                    .auto_shrink(false)
                    .show(ui, |ui| errors::list(ui, &warnings))
                    .inner
            }
        }
    }
}
