rent_control:
  the-loss-at-every-cost: rent_control#what-the-paper-found
differences:
  differs-latent-quality: differences#findings-latent-quality
api:
  rentlab.rent_control.Outcome.building_pays: api#rentlab.rent_control.Program.building_pays
  rentlab.rent_control.Outcome.construction_quality: api#rentlab.rent_control.Program.construction_quality
  rentlab.rent_control.Outcome.cycle: api#rentlab.rent_control.Program.cycle
  rentlab.rent_control.Outcome.kind: api#rentlab.rent_control.Program.kind
  rentlab.rent_control.Outcome.life: api#rentlab.rent_control.Program.life
  rentlab.rent_control.Outcome.notes: api#rentlab.rent_control.Program.notes
  rentlab.rent_control.Outcome.tenancies: api#rentlab.rent_control.Program.tenancies
  rentlab.rent_control.Outcome.to_frame: api#rentlab.rent_control.Program.to_frame
  rentlab.rent_control.Outcome.value: api#rentlab.rent_control.Program.value
