<?xml version="1.0" encoding="UTF-8"?>
<!--
  The bus name is `org.lumend1`, on the system bus unless the daemon runs on the session bus.
  Every object also has the standard Properties, Introspectable and Peer interfaces.
  In an object path, each character of a name outside `A-Za-z0-9_` becomes `_`.

  One caller's calls take effect in the order sent, also when it does not wait for replies.
  Changes are announced at most once for each object and tick, with the last value. A running
  effect announces nothing.

  A value out of range is refused, not clamped, and the error's message says what would be right.

  | Error | Meaning |
  |-|-|
  | `org.freedesktop.DBus.Error.InvalidArgs` | A value is wrong, or the reloaded configuration is. |
  | `org.freedesktop.DBus.Error.NotSupported` | This chip lacks the feature. |
  | `org.freedesktop.DBus.Error.AccessDenied` | See [security](security.md#who-may-do-what). |
  | `org.freedesktop.DBus.Error.LimitsExceeded` | See [limits](limits.md). |
  | `org.lumend1.Error.NoSuchLed` | No light has this name. |
  | `org.lumend1.Error.ChipOffline` | A chip does not answer. The state is kept, and shows when it does. |
-->
<node>
  <!--
    At `/org/lumend1`, which is also an `org.freedesktop.DBus.ObjectManager`.

    `states` maps a light's name to its writable properties by name, plus `Fade` (`u`), the
    milliseconds over which to fade there, and for a claim `Transparent` (`b`). All of a call lands in one frame, or, if any part is
    wrong, none of it does. A number there may be of any type that holds it.
  -->
  <interface name="org.lumend1.Manager">
    <!-- The daemon's version. -->
    <property name="Version" type="s" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="const"/>
    </property>
    <!-- For each [effect](effects.md): its name, what it does, its keys as `key=default`, and an example. -->
    <property name="EffectTable" type="a(ssass)" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="const"/>
      <annotation name="org.qtproject.QtDBus.QtTypeName" value="QVariant"/>
    </property>
    <!-- Each [animation](animations.md): its name, the pixels in a frame, and the milliseconds for
         one pass. An animation with one pixel plays on any light. -->
    <property name="Animations" type="a(suu)" access="read">
      <annotation name="org.qtproject.QtDBus.QtTypeName" value="QVariant"/>
    </property>
    <!-- Changes the base state of any number of lights. Effects started by one call start
         together. A Brightness in the call is used as given, whatever Effect would imply. -->
    <method name="Apply">
      <arg name="states" type="a{sa{sv}}" direction="in"/>
      <annotation name="org.qtproject.QtDBus.QtTypeName.In0" value="QMap&lt;QString,QVariantMap&gt;"/>
    </method>
    <!-- Puts a layer over some lights. Missing keys are full brightness, white and no effect;
         Scale comes from the base and is refused here. With a timeout of 0 the claim lasts until it
         is released or its caller leaves the bus. With any other, it lasts that long even if the
         caller leaves. -->
    <method name="Claim">
      <arg name="states" type="a{sa{sv}}" direction="in"/>
      <annotation name="org.qtproject.QtDBus.QtTypeName.In0" value="QMap&lt;QString,QVariantMap&gt;"/>
      <arg name="priority" type="i" direction="in"/>
      <arg name="timeout_ms" type="u" direction="in"/>
      <arg name="claim" type="o" direction="out"/>
    </method>
    <!-- Makes a claim as Claim does, with any of these options. `Priority` (`i`) is 0 by default.
         `TimeoutMs` (`u`) ends the claim after that time, and `Once` (`b`) when its finite effects
         have finished; with either, the claim outlasts its caller. `FadeOut` (`u`) is the
         milliseconds that its lights take to get back to what lies beneath. -->
    <method name="ClaimWith">
      <arg name="states" type="a{sa{sv}}" direction="in"/>
      <annotation name="org.qtproject.QtDBus.QtTypeName.In0" value="QMap&lt;QString,QVariantMap&gt;"/>
      <arg name="options" type="a{sv}" direction="in"/>
      <annotation name="org.qtproject.QtDBus.QtTypeName.In1" value="QVariantMap"/>
      <arg name="claim" type="o" direction="out"/>
    </method>
    <!-- Returns when all that was accepted before it, from any caller, has latched. Fails with
         ChipOffline if some of it is for a chip that is offline, or on a bus that has hung for 10 s. -->
    <method name="Sync"/>
    <!-- As Sync, but only for the chips of these lights. -->
    <method name="SyncLights">
      <arg name="names" type="as" direction="in"/>
    </method>
    <!-- Returns the Shown of these lights, or of all if none is named, once any differs from what it
         was at the frame `after`: at once for 0, or for a frame of an earlier daemon, and after 10 s
         at the latest. Pass each reply's `frame` to the next call. A change of ShownDots counts too.
         See [writing an app](apps.md). -->
    <method name="AwaitShown">
      <arg name="names" type="as" direction="in"/>
      <arg name="after" type="t" direction="in"/>
      <arg name="frame" type="t" direction="out"/>
      <arg name="shown" type="a{say}" direction="out"/>
      <annotation name="org.qtproject.QtDBus.QtTypeName.Out1" value="QMap&lt;QString,QByteArray&gt;"/>
    </method>
    <!-- Reads the configuration again. A bad one changes nothing, and its error is returned. -->
    <method name="Reload"/>
  </interface>

  <!--
    Every light, at `/org/lumend1/leds/NAME`. The writable properties of a light are its base
    state, which shows when no scene or claim lies above it.

    `level = gamma(Brightness / MaxBrightness x intensity / 255 x effect(t)) x balance x Scale x dim x supply`, rounded once,
    and what is above zero stays above zero.
  -->
  <interface name="org.lumend1.Led">
    <!-- The name in the configuration, or `CHIP_N` for an output that has none. -->
    <property name="Name" type="s" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="const"/>
    </property>
    <!-- `single`, `multicolor`, `strip` or `matrix`. -->
    <property name="Kind" type="s" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="const"/>
    </property>
    <!-- The chip outputs as `CHIP:N`, in the order of Shown. For a matrix, in that of the configuration. -->
    <property name="Outputs" type="as" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="const"/>
    </property>
    <!-- 255; 128 for a matrix on a 3730; 31 or 63 with a datasheet gamma. -->
    <property name="MaxBrightness" type="u" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="const"/>
    </property>
    <!-- 1, or less with `max-current`. -->
    <property name="MaxScale" type="d" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="const"/>
    </property>
    <!-- 0 to MaxBrightness. 0 ends the effect; any other value sets the effect's peak. -->
    <property name="Brightness" type="u" access="readwrite"/>
    <!-- The base's last Brightness above zero; MaxBrightness at first. -->
    <property name="OnBrightness" type="u" access="read"/>
    <!-- 0 to MaxScale: a dimmer over all layers. On a 323x it lowers the current before the PWM. -->
    <property name="Scale" type="d" access="readwrite"/>
    <!-- `NAME key=value ...`; see [effects](effects.md). It reads back in full. Starting one at
         Brightness 0 raises that to the maximum. Ending one with `none` turns the light off, though
         `scroll` only stops. -->
    <property name="Effect" type="s" access="readwrite"/>
    <!-- The effects that this light accepts. -->
    <property name="Effects" type="as" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="const"/>
    </property>
    <!-- The chip or the kernel is running the effect by itself. -->
    <property name="Offloaded" type="b" access="read"/>
    <!-- The scene or claim that is on top, or `/` for the base. -->
    <property name="Layer" type="o" access="read"/>
    <!-- All scenes and claims on the light, from the top down. -->
    <property name="Layers" type="ao" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="false"/>
    </property>
    <!-- The factor from 0 to 1 by which scenes [dim](sharing.md#dimming) the light, once any fade is over. -->
    <property name="Dim" type="d" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="false"/>
    </property>
    <!-- What the light puts out now, Scale included, from 0 to 255: one byte for each output, or
         on a matrix the same layout as Pixels. It is read back from a simulated chip. For a real one it is what
         the chip was told, or 0 while that is offline. To follow it, use AwaitShown. -->
    <property name="Shown" type="ay" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="false"/>
      <annotation name="org.gtk.GDBus.C.ForceGVariant" value="true"/>
    </property>
    <!-- Fires the `oneshot` effect that shows, or else the base's. -->
    <method name="Shot"/>
    <!-- For a key that steps the Brightness. Returns `to`, unless the base would look the same there
         as at `from`, as it may on an LED with few levels. It then returns the nearest Brightness
         further on that looks different, if there is one. It changes nothing. -->
    <method name="VisibleStep">
      <arg name="from" type="u" direction="in"/>
      <arg name="to" type="u" direction="in"/>
      <arg name="brightness" type="u" direction="out"/>
    </method>
    <!-- A finite effect has ended, in the base or in any layer. That state's effect is now `none`,
         and its brightness is the one at which the effect stopped. A `scroll` leaves no Text or Pixels. -->
    <signal name="Finished"/>
  </interface>

  <!-- Every light that has colors, whether it is one LED, a strip or a matrix. -->
  <interface name="org.lumend1.Color">
    <!-- The colors of one pixel, in wiring order. -->
    <property name="Colors" type="as" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="const"/>
    </property>
    <!-- 0 to 255 for each of Colors. It starts at 255 each. -->
    <property name="Intensity" type="au" access="readwrite">
      <annotation name="org.qtproject.QtDBus.QtTypeName" value="QList&lt;uint&gt;"/>
    </property>
    <!-- Another view of Intensity. It takes `#ff8000`, `255,128,0`, `2700K` or a CSS name, and reads as `#ff8000`. -->
    <property name="Color" type="s" access="readwrite"/>
  </interface>

  <!-- Strips and rings. -->
  <interface name="org.lumend1.Strip">
    <!-- The number of pixels. -->
    <property name="Length" type="u" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="const"/>
    </property>
    <!-- `line` or `ring`, for programs that draw it. -->
    <property name="Shape" type="s" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="const"/>
    </property>
    <!-- One intensity for each output, in the order of Colors. Empty means that all show Color. -->
    <property name="Pixels" type="ay" access="readwrite">
      <annotation name="org.gtk.GDBus.C.ForceGVariant" value="true"/>
    </property>
  </interface>

  <!-- Matrices and seven-segment displays. -->
  <interface name="org.lumend1.Matrix">
    <!-- In pixels, as the picture is seen. -->
    <property name="Width" type="u" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="const"/>
    </property>
    <!-- In pixels, as the picture is seen. -->
    <property name="Height" type="u" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="const"/>
    </property>
    <!-- 1, or 8 where a byte of Pixels is an intensity, as on PWM outputs. -->
    <property name="Depth" type="y" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="const"/>
    </property>
    <!-- `dots`, or `segments`: a column for each digit, and rows for a to g and the point. -->
    <property name="Layout" type="s" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="const"/>
    </property>
    <!-- One byte for each pixel, row by row. It is 0 where there is no LED, as between digits. -->
    <property name="Present" type="ay" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="const"/>
      <annotation name="org.gtk.GDBus.C.ForceGVariant" value="true"/>
    </property>
    <!-- The first column of the tile that each decimal point belongs to. -->
    <property name="DotColumns" type="au" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="const"/>
      <annotation name="org.qtproject.QtDBus.QtTypeName" value="QList&lt;uint&gt;"/>
    </property>
    <!-- One byte for each pixel, row by row; 0 is off. A matrix with colors has one byte for each
         of its Colors in each pixel. Setting it clears Text. -->
    <property name="Pixels" type="ay" access="readwrite">
      <annotation name="org.gtk.GDBus.C.ForceGVariant" value="true"/>
    </property>
    <!-- Any Unicode text. On a matrix with colors it shows in the Color. Setting it clears Pixels. What does not fit is cropped, unless the effect is
         `scroll`; a new text then takes over where the old one is. -->
    <property name="Text" type="s" access="readwrite"/>
    <!-- One byte for each decimal point, from left to right; 0 is off. -->
    <property name="Dots" type="ay" access="readwrite">
      <annotation name="org.gtk.GDBus.C.ForceGVariant" value="true"/>
    </property>
    <!-- As Shown, for the decimal points. -->
    <property name="ShownDots" type="ay" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="false"/>
      <annotation name="org.gtk.GDBus.C.ForceGVariant" value="true"/>
    </property>
    <!-- Whether all of a text would be seen without scrolling. One too long for Text would not. -->
    <method name="Fits">
      <arg name="text" type="s" direction="in"/>
      <arg name="fits" type="b" direction="out"/>
    </method>
    <!-- The Pixels and Dots that look like a text when it stands still. It changes nothing. -->
    <method name="Render">
      <arg name="text" type="s" direction="in"/>
      <arg name="pixels" type="ay" direction="out">
        <annotation name="org.gtk.GDBus.C.ForceGVariant" value="true"/>
      </arg>
      <arg name="dots" type="ay" direction="out">
        <annotation name="org.gtk.GDBus.C.ForceGVariant" value="true"/>
      </arg>
    </method>
  </interface>

  <!-- Every chip, and every [kernel LED](kernel-leds.md), at `/org/lumend1/chips/NAME`. -->
  <interface name="org.lumend1.Chip">
    <!-- The name in the configuration. A kernel LED has its own, with a number if that is taken. -->
    <property name="Name" type="s" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="const"/>
    </property>
    <!-- Such as `is31fl3236a`, or `kernel-led`. -->
    <property name="Model" type="s" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="const"/>
    </property>
    <!-- A device's path, an adapter's name, `sysfs:` and an LED's folder, or `simulated`. -->
    <property name="Bus" type="s" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="const"/>
    </property>
    <!-- The 7-bit address; 0 for a kernel LED. -->
    <property name="Address" type="y" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="const"/>
    </property>
    <!-- `online` or `offline`. Writes to an offline chip are accepted, and show when it answers. -->
    <property name="State" type="s" access="read"/>
    <!-- The last fault and its likely cause. It stays after the chip has recovered. -->
    <property name="LastError" type="s" access="read"/>
    <!-- False puts the chip in shutdown. -->
    <property name="Enabled" type="b" access="readwrite"/>
    <!-- 323x: true darkens all outputs at once. -->
    <property name="Blanked" type="b" access="readwrite"/>
    <!-- 3235A, 3236A: 3000 or 22000 Hz. It reads 3000 on the other 323x, and 0 on other chips. -->
    <property name="PwmFrequency" type="u" access="readwrite"/>
    <!-- 319x, 3730: one of the [chip's steps](configuration.md#chips) in mA, up to the configured current;
         18 stands for 17.5. On the others it reads what `r-ext` gives, or 0. -->
    <property name="Current" type="u" access="readwrite"/>
    <!-- Its draw in mA as a supply counts it, [estimated](current.md#supplies); 0 where the
         current is unknown. -->
    <property name="Draw" type="d" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="false"/>
    </property>
    <!-- The name of its supply, or empty. -->
    <property name="Supply" type="s" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="const"/>
    </property>
    <!-- That supply's `max-current`, or 0. -->
    <property name="SupplyBudget" type="d" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="const"/>
    </property>
    <!-- 1, or less while the budget dims its outputs. -->
    <property name="SupplyFactor" type="d" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="false"/>
    </property>
    <!-- Frames written, rewrites included. -->
    <property name="Frames" type="t" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="false"/>
    </property>
    <!-- Bytes on the wire, address bytes included. -->
    <property name="Bytes" type="t" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="false"/>
    </property>
    <!-- Attempts that failed. -->
    <property name="Errors" type="t" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="false"/>
    </property>
    <!-- Changes several settings: all of them, or none. The keys are the writable properties here and
         on Audio, whose Enabled is called AudioEnabled. -->
    <method name="Configure">
      <arg name="settings" type="a{sv}" direction="in"/>
      <annotation name="org.qtproject.QtDBus.QtTypeName.In0" value="QVariantMap"/>
    </method>
    <!-- Writes the reset register, and then restores the chip's state. -->
    <method name="Reset"/>
    <!-- With `breath-mark`: the V_BM pin changed. It goes low at the top of a breath, and high
         when the fall ends. -->
    <signal name="BreathMark">
      <arg name="high" type="b"/>
    </signal>
  </interface>

  <!-- The 3196, the 3199 and the 3730, beside Chip. -->
  <interface name="org.lumend1.Audio">
    <!-- The audio input modulates the LEDs. The [configuration](configuration.md#chips) may forbid it. -->
    <property name="Enabled" type="b" access="readwrite"/>
    <!-- dB in steps of 3: 0 to 21 on a 3196 or 3199; -6, or 0 to 18, on a 3730. -->
    <property name="Gain" type="i" access="readwrite"/>
    <!-- 3196, 3199: `off`, `fast` or `slow`. -->
    <property name="Agc" type="s" access="readwrite"/>
  </interface>

  <!-- Every scene, at `/org/lumend1/scenes/NAME`. -->
  <interface name="org.lumend1.Scene">
    <!-- The name in the configuration. -->
    <property name="Name" type="s" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="const"/>
    </property>
    <!-- The highest priority that names a light shows on it, the newest on a tie. -->
    <property name="Priority" type="i" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="const"/>
    </property>
    <!-- The clauses of its `when`, as the configuration has them. See [inputs](inputs.md). -->
    <property name="When" type="as" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="const"/>
    </property>
    <!-- A row for each clause: its text, the name of its input, that input's value, and whether
         the clause holds. `NAME changes` holds only for a moment, and so always reads false. -->
    <property name="Clauses" type="a(sssb)" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="false"/>
      <annotation name="org.qtproject.QtDBus.QtTypeName" value="QVariant"/>
    </property>
    <!-- Whether the scene lies over its lights. Setting it to true again starts its `timeout` again. -->
    <property name="Active" type="b" access="readwrite"/>
    <!-- The milliseconds until its `timeout` or `once` switches the scene off, or 0 if neither will. -->
    <property name="RemainingMs" type="u" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="false"/>
    </property>
    <!-- The names of the lights that its `dim` applies to. -->
    <property name="Dimmed" type="as" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="false"/>
    </property>
    <!-- What it lays over each light, in the form of `states`. -->
    <property name="States" type="a{sa{sv}}" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="false"/>
      <annotation name="org.qtproject.QtDBus.QtTypeName" value="QMap&lt;QString,QVariantMap&gt;"/>
    </property>
  </interface>

  <!-- Every [input](inputs.md), at `/org/lumend1/inputs/NAME`. -->
  <interface name="org.lumend1.Input">
    <!-- The name in the configuration. -->
    <property name="Name" type="s" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="const"/>
    </property>
    <!-- The key of its source and that key's value, such as `exists /run/locate`. It is empty for
         an input that clients set. -->
    <property name="Source" type="s" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="const"/>
    </property>
    <!-- Whether Value can be written. That is so if the input has no source, or if the daemon
         simulates everything. -->
    <property name="Settable" type="b" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="const"/>
    </property>
    <!-- The input's value, or its `default` while it has none. Writing takes the same rights as
         changing a light. What is written passes through `map` and `step`, and an empty text
         leaves the input with no value. -->
    <property name="Value" type="s" access="readwrite"/>
    <!-- Why the source gives no value, or why the value does not suit a scene. It is empty while
         all is well. -->
    <property name="LastError" type="s" access="read"/>
  </interface>

  <!-- Every claim, at `/org/lumend1/claims/N`. Only its owner's user, or root, may call its methods. -->
  <interface name="org.lumend1.Claim">
    <!-- The unique bus name of the connection that made it. -->
    <property name="Owner" type="s" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="const"/>
    </property>
    <!-- As a scene's. -->
    <property name="Priority" type="i" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="const"/>
    </property>
    <!-- The user who made it. -->
    <property name="Uid" type="u" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="const"/>
    </property>
    <!-- The name of the process that made it, as that gives it; empty if it had left. -->
    <property name="Program" type="s" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="const"/>
    </property>
    <!-- The milliseconds until the claim ends by itself, or 0 if it has neither a timeout nor Once. -->
    <property name="RemainingMs" type="u" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="false"/>
    </property>
    <!-- What it lays over each light, in the form of `states`. -->
    <property name="States" type="a{sa{sv}}" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="false"/>
      <annotation name="org.qtproject.QtDBus.QtTypeName" value="QMap&lt;QString,QVariantMap&gt;"/>
    </property>
    <!-- As Apply, on the claim's layer: other keys and lights stay, and new lights join the claim.
         The timeout runs on. -->
    <method name="Update">
      <arg name="states" type="a{sa{sv}}" direction="in"/>
      <annotation name="org.qtproject.QtDBus.QtTypeName.In0" value="QMap&lt;QString,QVariantMap&gt;"/>
    </method>
    <!-- Ends the claim. The next layer shows. -->
    <method name="Release"/>
  </interface>
</node>
