//! Population pyramids.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;

use super::{Look, Role, put};
use crate::engine::numeric::share;
use crate::report::Pyramid;

/// The columns between the two sides, which hold the ages.
const SPINE: usize = 7;

pub(super) fn draw(pyramid: &Pyramid, area: Rect, buffer: &mut Buffer, look: &Look) {
    let ages = pyramid.females.len();
    let side = (usize::from(area.width) - SPINE) / 2;
    let rows = usize::from(area.height) - 2;
    let width = [1, 2, 5, 10, 15, 20, 25, 50]
        .into_iter()
        .find(|width| ages.div_ceil(*width) <= rows)
        .unwrap_or(ages);
    let grouped = |people: &[f64]| -> Vec<f64> {
        people.chunks(width).map(|group| group.iter().sum()).collect()
    };
    let (name, [old_females, old_males]) = &pyramid.outline;
    let sides = [
        (grouped(&pyramid.males), grouped(old_males)),
        (grouped(&pyramid.females), grouped(old_females)),
    ];
    let most = sides
        .iter()
        .flat_map(|(now, then)| now.iter().chain(then))
        .fold(0.0_f64, |most, &people| most.max(people));
    let groups = sides[0].0.len();
    put(buffer, area, (side.saturating_sub(5), 0), "males", look.theme.series(0));
    put(buffer, area, (side + 2, 0), "age", look.style(Role::Muted));
    put(buffer, area, (side + SPINE, 0), "females", look.theme.series(1));
    for group in 0..groups {
        let row = groups - group;
        let start = group * width;
        let label = crate::engine::table::Band {
            start: start as u32,
            end: (group + 1 < groups).then_some((start + width) as u32),
        };
        put(
            buffer,
            area,
            (side, row),
            &format!("{:^SPINE$}", label.to_string()),
            look.style(Role::Muted),
        );
        for (index, (now, then)) in sides.iter().enumerate() {
            let length = |people: f64| (share(people, most) * side as f64).round() as usize;
            let column = |distance: usize| {
                if index == 0 { side - distance } else { side + SPINE - 1 + distance }
            };
            for distance in 1..=length(now[group]) {
                put(buffer, area, (column(distance), row), "█", look.theme.series(index));
            }
            put(
                buffer,
                area,
                (column(length(then[group]).max(1)), row),
                "│",
                look.style(Role::Text),
            );
        }
    }
    put(
        buffer,
        area,
        (0, groups + 1),
        &format!(
            "Bars are {}, and │ marks {name}; the longest is {} people",
            pyramid.year,
            crate::text::amount(most, 0)
        ),
        look.style(Role::Muted),
    );
}
