//! From a model to entities.

use rastrum::prelude::*;

use crate::{VERTICES, named, spawned};

fn car() -> Model {
    let faces = "usemtl red\nf 1 2 3\no Car\ng door\nf 1 2 3\ng wheel\nusemtl blue\nf 1 2 3\ng door\nusemtl red\nf 3 2 1\no Road\nf 1 2 3\n";
    let mtl = b"newmtl red\nKd 1 0 0\nnewmtl blue\nKd 0 0 1\nnewmtl unused\n";
    Model::decode("street.obj", format!("{VERTICES}{faces}").as_bytes(), &[("street.mtl", mtl)])
        .unwrap()
}

#[test]
fn objects_and_groups_become_named_entities_under_one_parent() {
    let (mut app, root) = spawned(&car(), ());
    assert_eq!(named(&mut app, "street"), root);
    for (child, parent) in [
        ("red", "street"),
        ("Car", "street"),
        ("Road", "street"),
        ("door", "Car"),
        ("wheel", "Car"),
    ] {
        let child = named(&mut app, child);
        let parent = named(&mut app, parent);
        assert_eq!(app.world().get::<ChildOf>(child).unwrap().parent(), parent);
    }
    let door = named(&mut app, "door");
    let wheel = named(&mut app, "wheel");
    assert_eq!(app.world().get::<Mesh>(door).unwrap().triangle_count(), 2);
    assert_eq!(app.world().get::<Material>(wheel).unwrap().color, Color::BLUE);
    app.world_mut().despawn(root);
    assert_eq!(app.world_mut().query::<&Mesh>().iter(app.world()).count(), 0);
}

#[test]
fn a_model_counts_what_it_holds() {
    let model = car();
    assert_eq!((model.parts().len(), model.triangle_count()), (4, 5));
    assert_eq!(Vec::from_iter(model.materials().map(|(name, _)| name)), ["red", "blue"]);
    assert_eq!(model.bounds(), Aabb3d { min: Vec3::ZERO, max: Vec3::new(1.0, 1.0, 0.0) });
}

#[test]
fn edited_materials_stay_shared_and_are_spawned() {
    let mut model = car();
    model.edit_materials(|material| material.color = material.color * 0.5);
    assert_eq!(model.materials().count(), 2);
    model.parts_mut()[0].material.double_sided = false;
    let (mut app, _) = spawned(&model, ());
    for (name, double_sided) in [("red", false), ("Road", true)] {
        let entity = named(&mut app, name);
        let material = app.world().get::<Material>(entity).unwrap();
        assert_eq!((material.color, material.double_sided), (Color::RED * 0.5, double_sided));
    }
}
