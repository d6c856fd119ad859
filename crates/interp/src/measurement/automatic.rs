//! Measuring with generated touches: `MODE/AUTO`, and any block that has too few of its own.

use tandem_record::Code;

use super::touch::{Target, take};
use super::{Guidance, Guide, block, targets};
use crate::engine::{Context, Fault, Outcome};
use crate::features::{InDmis, SurfacePoint};
use crate::scanning;

/// Takes whatever touches the open block still lacks.
pub(crate) async fn complete(cx: &mut Context) -> Outcome {
    let is_shared = cx.is_shared();
    let open = block(cx)?;
    let (nominal, label) = (open.nominal.clone(), open.label.clone());
    let least = nominal.geometry.form.least_points();
    let wanted = if least == 1 { 1 } else { open.count.max(least) };
    let programmed = open.hits.len() - open.generated;
    if programmed >= wanted || (programmed > 0 && (is_shared || open.guidance != Guidance::Operator)) {
        return Ok(());
    }
    if is_shared {
        let fault = Fault::new(
            Code::Section,
            format!("F({label}) is measured in a common section, but no carriage touches it"),
        );
        return Err(
            fault.help("put its touches after a CRSLCT inside the block, or move the block into a carriage's section")
        );
    }
    let Some(mut spots) = targets::generate(&nominal, wanted).filter(|_| !nominal.blank) else {
        let fault = Fault::new(Code::Degenerate, format!("the nominal of F({label}) does not say where to touch it"));
        return Err(fault.help("give its touches with PTMEAS or PAMEAS"));
    };
    let (taken, guidance) = (open.hits.len().min(spots.len()), open.guidance);
    if guidance != Guidance::Operator && !targets::has_extent(&nominal) {
        let spread = targets::SPREAD;
        cx.warn(
            Code::Assumed,
            format!("F({label}) has no extent, so it is touched within about {spread} mm; BOUND it or give PTMEAS"),
        );
    }
    if guidance != Guidance::Operator && cx.modal.probing.scanning.on && least > 1 {
        return scanning::scan_automatically(cx, &spots).await;
    }
    measure_automatically(cx, &spots.split_off(taken)).await
}

/// Touches the open block's feature at these points of its nominal, by ways that keep clear of it.
async fn measure_automatically(cx: &mut Context, spots: &[SurfacePoint]) -> Outcome {
    let mut guide = Guide::new(cx, spots)?;
    for spot in spots {
        let target = Target::at(*spot);
        guide.lead_to(cx, target).await?;
        take(cx, target, guide.room).await?;
        block(cx)?.generated += 1;
    }
    guide.leave(cx).await
}
