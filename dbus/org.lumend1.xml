<?xml version="1.0" encoding="UTF-8"?>
<!--
  This is the reference for every object, property and method. For examples, see [writing an app](apps.md).

  The bus name is `org.lumend1`, on the system bus unless the daemon runs on the session bus.
  Every object also has the standard Properties, Introspectable and Peer interfaces.
  In an object path, each character of a name outside `A-Za-z0-9_` becomes `_`, so `in-use` is `in_use`.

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
    <!-- The configuration's `frame-rate`. -->
    <property name="FrameRate" type="u" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="false"/>
    </property>
    <!-- The frames per second while there is [too much to render](limits.md#too-much-to-render),
         and otherwise 0. -->
    <property name="ReducedFrameRate" type="d" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="false"/>
    </property>
    <!-- A row for each [effect](effects.md), with its name, what it does, its keys as
         `key=default`, and an example. -->
    <property name="EffectTable" type="a(ssass)" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="const"/>
      <annotation name="org.qtproject.QtDBus.QtTypeName" value="QVariant"/>
    </property>
    <!-- A row for each effect, with its name, a text that starts it, and its fields. In that text,
         `MAX` stands for MaxBrightness. A field has its `key=default`, its kind, its unit and its
         choices. The kinds are `flag`, `number`, `choice` and `text`, and for what comes before the
         keys, `words` and `animation`. -->
    <property name="EffectFields" type="a(ssa(sssas))" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="const"/>
      <annotation name="org.qtproject.QtDBus.QtTypeName" value="QVariant"/>
    </property>
    <!-- Each input's name, with values that are worth trying and a reading that gives each. -->
    <property name="InputExamples" type="a(sa(ss))" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="false"/>
      <annotation name="org.qtproject.QtDBus.QtTypeName" value="QVariant"/>
    </property>
    <!-- The last 50 changes of scenes, newest first: the milliseconds since then, the scene,
         whether it came on, and the cause in words. -->
    <property name="SceneHistory" type="a(tsbs)" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="false"/>
      <annotation name="org.qtproject.QtDBus.QtTypeName" value="QVariant"/>
    </property>
    <!-- Each [animation](animations.md): its name, the pixels that a light needs to play it without
         `stretch`, and the milliseconds for one pass. An animation that needs 1 plays on any light. -->
    <property name="Animations" type="a(suu)" access="read">
      <annotation name="org.qtproject.QtDBus.QtTypeName" value="QVariant"/>
    </property>
    <!-- Changes the base state of any number of lights. A Brightness in the call is used as given,
         whatever Effect would imply. -->
    <method name="Apply">
      <arg name="states" type="a{sa{sv}}" direction="in"/>
      <annotation name="org.qtproject.QtDBus.QtTypeName.In0" value="QMap&lt;QString,QVariantMap&gt;"/>
    </method>
    <!-- Lays `states`, without Scale, over some lights as a new [claim](sharing.md#claims). With a
         timeout of 0, it lasts until it is released or its caller leaves the bus. -->
    <method name="Claim">
      <arg name="states" type="a{sa{sv}}" direction="in"/>
      <annotation name="org.qtproject.QtDBus.QtTypeName.In0" value="QMap&lt;QString,QVariantMap&gt;"/>
      <arg name="priority" type="i" direction="in"/>
      <arg name="timeout_ms" type="u" direction="in"/>
      <arg name="claim" type="o" direction="out"/>
    </method>
    <!-- Makes a claim with any of the options `Priority` (`i`), `TimeoutMs` (`u`), `Once` (`b`) and
         `FadeOut` (`u`, in milliseconds). They mean what [a scene's keys](scene-keys.md#scenes)
         do. -->
    <method name="ClaimWith">
      <arg name="states" type="a{sa{sv}}" direction="in"/>
      <annotation name="org.qtproject.QtDBus.QtTypeName.In0" value="QMap&lt;QString,QVariantMap&gt;"/>
      <arg name="options" type="a{sv}" direction="in"/>
      <annotation name="org.qtproject.QtDBus.QtTypeName.In1" value="QVariantMap"/>
      <arg name="claim" type="o" direction="out"/>
    </method>
    <!-- Sets the Value of several inputs in one frame. If one is refused, none is set. -->
    <method name="SetInputs">
      <arg name="values" type="a{ss}" direction="in"/>
      <annotation name="org.qtproject.QtDBus.QtTypeName.In0" value="QMap&lt;QString,QString&gt;"/>
    </method>
    <!-- The values that conditions compare this input with by `=` or `!=`. -->
    <method name="InputChoices">
      <arg name="name" type="s" direction="in"/>
      <arg name="values" type="as" direction="out"/>
    </method>
    <!-- Like GetManagedObjects, for those of these paths that exist. A folder stands for all of its
         objects. A reply ends at about 256 KiB. If there is `more`, call again, and `skip` as many
         objects as you have. -->
    <method name="GetObjects">
      <arg name="paths" type="as" direction="in"/>
      <arg name="skip" type="u" direction="in"/>
      <arg name="objects" type="a{oa{sa{sv}}}" direction="out"/>
      <annotation name="org.qtproject.QtDBus.QtTypeName.Out0" value="QMap&lt;QDBusObjectPath,QMap&lt;QString,QVariantMap&gt;&gt;"/>
      <arg name="more" type="b" direction="out"/>
    </method>
    <!-- Returns the effect that a [kernel's name](effects.md) such as `mmc0` is short for, or an empty
         text if it is no such name. -->
    <method name="ExpandAlias">
      <arg name="name" type="s" direction="in"/>
      <arg name="effect" type="s" direction="out"/>
    </method>
    <!-- Returns when the chips show every change that the daemon accepted before this call, from
         any caller. It fails with ChipOffline if one of those changes is for a chip that is
         offline, or for a bus that has hung for 10 s. -->
    <method name="Sync"/>
    <!-- Waits as Sync does, but only for the chips of these lights. -->
    <method name="SyncLights">
      <arg name="names" type="as" direction="in"/>
    </method>
    <!-- Waits until the Shown of one of these lights differs from what it was at the frame `after`,
         and returns the Shown of each. No names means all lights. The call returns at once if
         `after` is 0 or comes from an earlier daemon, and after 10 s at the latest. A change of
         ShownDots counts too. -->
    <method name="AwaitShown">
      <arg name="names" type="as" direction="in"/>
      <arg name="after" type="t" direction="in"/>
      <arg name="frame" type="t" direction="out"/>
      <arg name="shown" type="a{say}" direction="out"/>
      <annotation name="org.qtproject.QtDBus.QtTypeName.Out1" value="QMap&lt;QString,QByteArray&gt;"/>
    </method>
    <!-- [Reloads](state.md#reloading) the configuration, or returns its mistake. -->
    <method name="Reload"/>
  </interface>

  <!--
    Every light, at `/org/lumend1/leds/NAME`. The writable properties of a light are its base
    state, which shows when no scene or claim lies above it.

    [Colors](colors.md#from-a-color-to-a-level) says how these properties make the level of an output.
  -->
  <interface name="org.lumend1.Led">
    <!-- The name in the configuration, or `CHIP_N` for an output that has none. -->
    <property name="Name" type="s" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="const"/>
    </property>
    <!-- The configuration's `description`, if any. -->
    <property name="Description" type="s" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="const"/>
    </property>
    <!-- This is `single`, `multicolor`, `strip` or `matrix`. -->
    <property name="Kind" type="s" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="const"/>
    </property>
    <!-- The light's outputs, as `CHIP:N`. They are in the order of Shown, or on a matrix in that of
         the configuration. -->
    <property name="Outputs" type="as" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="const"/>
    </property>
    <!-- The highest Brightness. It is 128 for a matrix on a 3730, 31 or 63 with a datasheet's gamma
         table, and otherwise 255. -->
    <property name="MaxBrightness" type="u" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="const"/>
    </property>
    <!-- The highest Scale. It is 1, unless the light has a `max-current`. -->
    <property name="MaxScale" type="d" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="const"/>
    </property>
    <!-- What an intensity means as light. It is `srgb` by default, and `linear` with a `gamma` that
         is written out, or if the LEDs are only on or off. -->
    <property name="Curve" type="s" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="const"/>
    </property>
    <!-- The brightness, from 0 to MaxBrightness. It is also the
         [peak of an effect](effects.md#rules). -->
    <property name="Brightness" type="u" access="readwrite"/>
    <!-- The last Brightness above zero that the base had. At first it is MaxBrightness. -->
    <property name="OnBrightness" type="u" access="read"/>
    <!-- The master dimmer, from 0 to MaxScale. It applies after all layers. -->
    <property name="Scale" type="d" access="readwrite"/>
    <!-- The [effect](effects.md), as `NAME key=value ...`. Setting it
         [may change Brightness](effects.md#rules). -->
    <property name="Effect" type="s" access="readwrite"/>
    <!-- The effects that this light accepts. -->
    <property name="Effects" type="as" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="const"/>
    </property>
    <!-- Whether the chip or the kernel is running the effect by itself. -->
    <property name="Offloaded" type="b" access="read"/>
    <!-- The scene or claim that is on top, or `/` for the base. -->
    <property name="Layer" type="o" access="read"/>
    <!-- All scenes and claims on the light, from the top down. -->
    <property name="Layers" type="ao" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="false"/>
    </property>
    <!-- The same layers, each with its path, its name such as `scene alarm` or `claim 3`, its
         priority, whether it is transparent, and its RemainingMs. -->
    <property name="Stack" type="a(osibu)" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="false"/>
      <annotation name="org.qtproject.QtDBus.QtTypeName" value="QVariant"/>
    </property>
    <!-- The names of the scenes that are on and that dim the light. -->
    <property name="DimmedBy" type="as" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="false"/>
    </property>
    <!-- The factor from 0 to 1 by which scenes [dim](sharing.md#dimming) the light, once any fade
         is over. -->
    <property name="Dim" type="d" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="false"/>
    </property>
    <!-- What the light puts out now, as duty cycles from 0 to 255, after all layers and Scale.
         There is one byte for each output, or on a matrix the same layout as Pixels. It is 0 while
         the chip is offline. To follow it, use AwaitShown. -->
    <property name="Shown" type="ay" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="false"/>
      <annotation name="org.gtk.GDBus.C.ForceGVariant" value="true"/>
    </property>
    <!-- Fires the `oneshot` effect that shows, or else the base's. -->
    <method name="Shot"/>
    <!-- Says what an effect would do on this light, and changes nothing. `draws` has `colors` if
         the effect's colors replace the light's, `background` if it has one, and `picture` if it
         hides Text and Pixels. `doubts` are warnings, such as that a network device is missing. -->
    <method name="DescribeEffect">
      <arg name="effect" type="s" direction="in"/>
      <arg name="draws" type="as" direction="out"/>
      <arg name="doubts" type="as" direction="out"/>
    </method>
    <!-- Returns `to`, or if the base would look the same there as at `from`, the nearest Brightness
         further on that looks different. -->
    <method name="VisibleStep">
      <arg name="from" type="u" direction="in"/>
      <arg name="to" type="u" direction="in"/>
      <arg name="brightness" type="u" direction="out"/>
    </method>
    <!-- A finite effect [has ended](effects.md#rules), in the base or in any layer. A `scroll`
         leaves no Text or Pixels. -->
    <signal name="Finished"/>
  </interface>

  <!-- Every light that has colors. -->
  <interface name="org.lumend1.Color">
    <!-- The colors of one pixel, in wiring order. -->
    <property name="Colors" type="as" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="const"/>
    </property>
    <!-- A value from 0 to 255 for each of Colors. Each starts at 255. -->
    <property name="Intensity" type="au" access="readwrite">
      <annotation name="org.qtproject.QtDBus.QtTypeName" value="QList&lt;uint&gt;"/>
    </property>
    <!-- The color that Intensity mixes, and setting either changes the other. It takes `#ff8000`,
         `255,128,0`, `2700K` or a CSS name, and reads as `#ff8000`. -->
    <property name="Color" type="s" access="readwrite"/>
  </interface>

  <!-- Every strip and ring. -->
  <interface name="org.lumend1.Strip">
    <!-- The number of pixels. -->
    <property name="Length" type="u" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="const"/>
    </property>
    <!-- Whether to draw the strip as a `line` or a `ring`. -->
    <property name="Shape" type="s" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="const"/>
    </property>
    <!-- One intensity for each output, pixel by pixel, in the order of Colors. If it is empty,
         every pixel shows the light's Color. -->
    <property name="Pixels" type="ay" access="readwrite">
      <annotation name="org.gtk.GDBus.C.ForceGVariant" value="true"/>
    </property>
  </interface>

  <!-- Every matrix and seven-segment display. -->
  <interface name="org.lumend1.Matrix">
    <!-- The width in pixels, after any rotation. -->
    <property name="Width" type="u" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="const"/>
    </property>
    <!-- The height in pixels, after any rotation. -->
    <property name="Height" type="u" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="const"/>
    </property>
    <!-- This is 1 if a pixel is only on or off, and otherwise 8. -->
    <property name="Depth" type="y" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="const"/>
    </property>
    <!-- This is `dots`, or `segments` for seven-segment digits. Those have a column for each digit,
         and rows for the segments a to g and the point. -->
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
    <!-- The [text](text-and-pictures.md), which may be any Unicode. Setting it clears Pixels. -->
    <property name="Text" type="s" access="readwrite"/>
    <!-- One byte for each decimal point, from left to right; 0 is off. -->
    <property name="Dots" type="ay" access="readwrite">
      <annotation name="org.gtk.GDBus.C.ForceGVariant" value="true"/>
    </property>
    <!-- What each decimal point puts out now, on the same scale as Shown. -->
    <property name="ShownDots" type="ay" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="false"/>
      <annotation name="org.gtk.GDBus.C.ForceGVariant" value="true"/>
    </property>
    <!-- Returns whether all of a text would be seen without scrolling. -->
    <method name="Fits">
      <arg name="text" type="s" direction="in"/>
      <arg name="fits" type="b" direction="out"/>
    </method>
    <!-- Returns the Pixels and Dots that look like a text when it stands still. -->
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

  <!-- Every chip, [kernel LED](kernel-leds.md) and [GPIO LED](gpio-leds.md), at
       `/org/lumend1/chips/NAME`. -->
  <interface name="org.lumend1.Chip">
    <!-- The name in the configuration, or that of a kernel LED or a GPIO line, made unique by a
         number. -->
    <property name="Name" type="s" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="const"/>
    </property>
    <!-- The chip's model, such as `is31fl3236a`, `kernel-led` or `gpio`. -->
    <property name="Model" type="s" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="const"/>
    </property>
    <!-- A device's path, an adapter's name, `simulated`, `sysfs:` followed by an LED's folder,
         or `gpio:` followed by a line. -->
    <property name="Bus" type="s" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="const"/>
    </property>
    <!-- The chip's 7-bit address. It is 0 for a kernel LED, a GPIO LED or a strip on SPI. -->
    <property name="Address" type="y" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="const"/>
    </property>
    <!-- This is `online` or [`offline`](troubleshooting.md#a-chip-is-offline). -->
    <property name="State" type="s" access="read"/>
    <!-- The last fault and its likely cause. It stays after the chip has recovered. -->
    <property name="LastError" type="s" access="read"/>
    <!-- Whether the chip runs, or is in shutdown. -->
    <property name="Enabled" type="b" access="readwrite"/>
    <!-- On a 323x, setting this to true darkens all outputs at once. -->
    <property name="Blanked" type="b" access="readwrite"/>
    <!-- The PWM frequency in Hz. A 3235A or 3236A takes 3000 or 22000. It reads 3000 on the other
         323x, and 0 on other chips. -->
    <property name="PwmFrequency" type="u" access="readwrite"/>
    <!-- The full current of an output in mA, or 0 if it is unknown. A 319x or 3730 takes
         [its steps](chip-keys.md#chips) up to the configured one, and 18 stands for 17.5. -->
    <property name="Current" type="u" access="readwrite"/>
    <!-- The [estimated](supplies.md) current that the chip draws, in mA. It is 0 if that is
         unknown. -->
    <property name="Draw" type="d" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="false"/>
    </property>
    <!-- The name of the chip's `[supply]`, if any. -->
    <property name="Supply" type="s" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="const"/>
    </property>
    <!-- That supply's `max-current`, or else the [default budget](supplies.md#the-default-budget),
         or 0. -->
    <property name="SupplyBudget" type="d" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="const"/>
    </property>
    <!-- The factor by which the supply dims the chip's outputs, or 1. -->
    <property name="SupplyFactor" type="d" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="false"/>
    </property>
    <!-- The number of frames written, with rewrites. -->
    <property name="Frames" type="t" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="false"/>
    </property>
    <!-- The number of bytes sent, with address bytes. -->
    <property name="Bytes" type="t" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="false"/>
    </property>
    <!-- The number of writes that have failed. -->
    <property name="Errors" type="t" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="false"/>
    </property>
    <!-- Changes several settings. If any is wrong, it changes none. The keys are the writable
         properties of this interface and of Audio, whose Enabled is called AudioEnabled here. -->
    <method name="Configure">
      <arg name="settings" type="a{sv}" direction="in"/>
      <annotation name="org.qtproject.QtDBus.QtTypeName.In0" value="QVariantMap"/>
    </method>
    <!-- What SupplyFactor will come down to, once the fades on the supply are over and its blinks
         and breaths are at their peak. It takes the right to control lights. -->
    <method name="PeakSupplyFactor">
      <arg name="factor" type="d" direction="out"/>
    </method>
    <!-- Resets the chip through its reset register, and then restores its state. -->
    <method name="Reset"/>
    <!-- The V_BM pin of a chip with `breath-mark` has changed. The pin goes low at the top of a
         breath, and high when the fall ends. -->
    <signal name="BreathMark">
      <arg name="high" type="b"/>
    </signal>
  </interface>

  <!-- Every 3196, 3199 and 3730. -->
  <interface name="org.lumend1.Audio">
    <!-- Whether the audio input modulates the LEDs. The [configuration](chip-keys.md#chips) may
         forbid that. -->
    <property name="Enabled" type="b" access="readwrite"/>
    <!-- The audio gain in dB, in steps of 3. A 3196 or 3199 takes 0 to 21, and a 3730 takes -6 or 0
         to 18. -->
    <property name="Gain" type="i" access="readwrite"/>
    <!-- The automatic gain control of a 3196 or 3199, which is `off`, `fast` or `slow`. -->
    <property name="Agc" type="s" access="readwrite"/>
  </interface>

  <!-- Every scene, at `/org/lumend1/scenes/NAME`. -->
  <interface name="org.lumend1.Scene">
    <!-- The name in the configuration. -->
    <property name="Name" type="s" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="const"/>
    </property>
    <!-- The configuration's `description`, if any. -->
    <property name="Description" type="s" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="const"/>
    </property>
    <!-- The scene's priority. -->
    <property name="Priority" type="i" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="const"/>
    </property>
    <!-- The items of its [`when`](conditions.md). -->
    <property name="When" type="as" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="const"/>
    </property>
    <!-- A row for each item of When: its text, the first input that it names, that input's value,
         and whether the item holds. -->
    <property name="Clauses" type="a(sssb)" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="false"/>
      <annotation name="org.qtproject.QtDBus.QtTypeName" value="QVariant"/>
    </property>
    <!-- The tree of its `when`. Each row comes before those of its parts, and has: its depth, from
         0; its kind; its text; whether it holds; the milliseconds that a `for` has left; the name
         and value of each input in a clause; and the values after a clause's `=` or `!=`. The kinds
         are `and`, `or`, `not`, `for`, `true`, `changes`, and the operators. `not NAME` is one row.
         `NAME changes` always reads false. -->
    <property name="Condition" type="a(ussbua(ss)as)" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="false"/>
      <annotation name="org.qtproject.QtDBus.QtTypeName" value="QVariant"/>
    </property>
    <!-- Whether the scene lies over its lights. Setting it to true again starts its `timeout`
         again. -->
    <property name="Active" type="b" access="readwrite"/>
    <!-- The milliseconds until its `timeout` or `once` switches the scene off, or 0 if neither
         will. -->
    <property name="RemainingMs" type="u" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="false"/>
    </property>
    <!-- The names of the lights that its `dim` applies to. -->
    <property name="Dimmed" type="as" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="false"/>
    </property>
    <!-- The state that the scene lays over each light, in the form of `states`. A state that
         waits for a placeholder's first value is left out. -->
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
    <!-- The configuration's `description`, if any. -->
    <property name="Description" type="s" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="const"/>
    </property>
    <!-- The key of its source and that key's value, such as `exists /run/locate`. It is empty for
         an input that clients set. -->
    <property name="Source" type="s" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="const"/>
    </property>
    <!-- Whether Value [can be written](inputs.md#sources). -->
    <property name="Settable" type="b" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="const"/>
    </property>
    <!-- The input's value, or its `default` while it has none. What is written is a
         [reading](inputs.md#shaping-the-value), and an empty text takes the value away. -->
    <property name="Value" type="s" access="readwrite"/>
    <!-- What the source or a client last gave, before `map` and `step`. -->
    <property name="Reading" type="s" access="read"/>
    <!-- Why the source gives no value, or why the value does not suit a scene. It is empty while
         all is well. -->
    <property name="LastError" type="s" access="read"/>
    <!-- Which of those it is: `no-value`, `unfit`, or empty. -->
    <property name="Fault" type="s" access="read"/>
  </interface>

  <!-- Every claim, at `/org/lumend1/claims/N`. Only its owner's user, or root, may call its methods. -->
  <interface name="org.lumend1.Claim">
    <!-- The unique bus name of the connection that made the claim. -->
    <property name="Owner" type="s" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="const"/>
    </property>
    <!-- The claim's priority. -->
    <property name="Priority" type="i" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="const"/>
    </property>
    <!-- The id of the user who made the claim. -->
    <property name="Uid" type="u" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="const"/>
    </property>
    <!-- The name that the claim's process gives itself. It may be empty. -->
    <property name="Program" type="s" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="const"/>
    </property>
    <!-- The milliseconds until the claim ends by itself, or 0 if it has neither a timeout nor
         Once. -->
    <property name="RemainingMs" type="u" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="false"/>
    </property>
    <!-- The state that the claim lays over each light, in the form of `states`. -->
    <property name="States" type="a{sa{sv}}" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="false"/>
      <annotation name="org.qtproject.QtDBus.QtTypeName" value="QMap&lt;QString,QVariantMap&gt;"/>
    </property>
    <!-- Changes the claim's states as Apply changes the base. Keys and lights that the call leaves
         out stay as they are, and new lights join the claim. The timeout runs on. -->
    <method name="Update">
      <arg name="states" type="a{sa{sv}}" direction="in"/>
      <annotation name="org.qtproject.QtDBus.QtTypeName.In0" value="QMap&lt;QString,QVariantMap&gt;"/>
    </method>
    <!-- Ends the claim. -->
    <method name="Release"/>
  </interface>
</node>
